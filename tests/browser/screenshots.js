// `node screenshots.js FOLDER [FILE...]` saves the end of each replay, light and dark, wide and narrow.

import { basename, join, resolve } from "node:path";

import { openTab } from "./harness.js";

const [folder = ".", ...given] = process.argv.slice(2);
const samples = [
  ["nets/oneway8.toml", "--limit", "A=8", "--limit", "B=8"],
  ["nets/complete8.toml"],
  ["nets/single-track.toml"],
  ["tests/pictures/yards/station.toml"],
  ["tests/petri/nets/ezpeleta.pnml"],
  ["tests/pictures/nets/queue.cpn"],
];

const { page, report, close } = await openTab();
for (const yard of given.length ? given.map((path) => [resolve(path)]) : samples) {
  await report(yard);
  for (const colorScheme of /** @type {const} */ (["light", "dark"])) {
    for (const width of [1280, 390]) {
      await page.emulateMedia({ colorScheme });
      await page.setViewportSize({ width, height: 800 });
      for (const key of ["Home", "End"]) await page.keyboard.press(key);
      const path = join(folder, `${basename(yard[0]).split(".")[0]}-${colorScheme}-${width}.png`);
      await page.screenshot({ path, fullPage: true });
    }
  }
}
await close();
