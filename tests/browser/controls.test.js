// The page in everyday use: on paper, on a phone, and after moves of the user's own.

import assert from "node:assert/strict";
import { after, afterEach, beforeEach, test } from "node:test";

import { openTab } from "./harness.js";

const TIGHT = ["nets/oneway8.toml", "--trains", "0,1,4,5", "--limit", "A=1", "--limit", "B=2"];
const SINGLE_TRACK = "nets/single-track.toml";
const STATION = ["tests/pictures/yards/station.toml"];

const { page, problems, report, verify, saved, printed, status, texts, count, close } = await openTab();
page.setDefaultTimeout(10_000);
after(close);
beforeEach(() => page.setViewportSize({ width: 1280, height: 720 }));
afterEach(() => assert.deepEqual(problems.splice(0), []));

/** @type {(train: number) => import("playwright-core").Locator} */
const badge = (train) => page.locator(".train").nth(train);
/** @type {(train: number) => import("playwright-core").Locator} */
const row = (train) => page.locator("#trains button").nth(train);
const scrolled = () => page.$eval("#window", (frame) => frame.scrollLeft);

/** @type {(trains: object[], rest?: string) => string[]} */
const yardOf = (trains, rest = "") => [
  saved("yard.toml", rest + trains.map((train) => `[[train]]\n${Object.entries(train).map(([key, value]) => `${key} = ${JSON.stringify(value)}\n`).join("")}`).join("")),
];

/** Two trains meet on a line of 60 stops, which is some 4,000 pixels long. */
const STOPS = Array.from({ length: 60 }, (_, index) => `s${index + 10}`);
const WIDE = [
  { name: "up1", mission: STOPS },
  { name: "down2", mission: [...STOPS].reverse() },
];

/** @type {(inner: import("playwright-core").Locator, outer: {x: number, y: number, width: number, height: number} | null) => Promise<boolean>} */
async function isWithin(inner, outer) {
  const box = await inner.boundingBox();
  return !!box && !!outer && box.x >= outer.x && box.y >= outer.y && box.x + box.width <= outer.x + outer.width && box.y + box.height <= outer.y + outer.height;
}

test("a wide yard prints whole, with every train and every move, whether zoomed or not", async () => {
  const { trace } = await report(yardOf(WIDE));
  await page.keyboard.press("End");
  for (const zooms of [0, 4]) {
    for (let step = 0; step < zooms; step++) await page.keyboard.press("+");
    const [, drawing, lists] = (await printed()).split(/Deadlock: no train can move\.|Trains with a rim/);
    for (const name of [...STOPS, "U1", "D2"]) assert.ok(drawing.includes(name), `the drawing lacks ${name}`);
    assert.equal(trace.length, 58);
    trace.forEach((/** @type {{train: number, from: string, to: string}} */ { train, from, to }, /** @type {number} */ index) =>
      assert.ok(lists.includes(`${index + 1} ${["U1", "D2"][train]} ${from} → ${to}`), `move ${index + 1} is missing`),
    );
  }
  assert.equal(await count(".diagram"), 1);
});

test("paper shows the step on screen, and the end of a run that has not been started", async () => {
  await report(TIGHT);
  assert.match(await printed(), /Move 9 of 9: .* Deadlock: no train can move\..* waits for /);
  assert.match(await status(), /^Press Play/);
  await page.click("#next");
  const paper = await printed();
  assert.match(paper, /Move 1 of 9/);
  assert.doesNotMatch(paper, /Deadlock:/);
});

test("the end of a formula's run is not said of the user's later moves", async () => {
  for (const formula of ["AG !at(west, 2)", "G F at(east, 3)"]) {
    await verify([SINGLE_TRACK, formula]);
    await page.keyboard.press("End");
    assert.match(await status(), /The formula fails here|The cycle repeats for ever/);
    await page.locator(".train.free").last().click();
    assert.match(await status(), /^Your move 1: [^.]*\.$/);
  }
});

test("Back and Next step through the user's own moves, and Undo gets them back after a jump", async () => {
  await report(TIGHT);
  await page.click("#next");
  await page.locator(".train.free").first().click();
  await page.locator(".train.free").last().click();
  const second = await status();
  assert.match(second, /^Your move 2/);
  await page.click("#back");
  assert.match(await status(), /^Your move 1/);
  await page.click("#next");
  assert.equal(await status(), second);
  for (const jump of ["#end", "#reset", "#next", "#trace li:nth-child(3) button"]) {
    await page.click(jump);
    assert.doesNotMatch(await status(), /^Your/);
    await page.click("#undo");
    assert.equal(await status(), second);
  }
  for (const button of ["#undo", "#back"]) await page.click(button);
  assert.match(await status(), /^Move 1 of/);
  // One step too many goes back into the run, and that must not lose the moves either.
  for (const button of ["#back", "#undo"]) await page.click(button);
  assert.equal(await status(), second);
});

test("the page of a formula shows it, numbers the trains, and says when there is no run", async () => {
  const file = saved("back.mcf", "% Train 4 can always go on.\n[true*]<true*.move(4)>true && <true*.move(4).move(4).move(5)>false\n");
  await verify([...TIGHT, "-f", file]);
  assert.deepEqual(await texts(".formula figcaption"), [file]);
  assert.match(await page.innerText(".formula pre"), /^% Train 4 can always go on\.\n\[true\*\]<true\*\.move\(4\)>true/);
  assert.deepEqual(await texts("#trains .number"), ["train 0", "train 1", "train 4", "train 5"]);
  await verify([...TIGHT, "<true*.move(4)>false"]);
  assert.deepEqual(await texts(".formula"), ["<true*.move(4)>false"]);
  assert.match(await page.innerText("#verdict"), /There is no run to replay: no single run can show/);
  await verify([...TIGHT, "true"]);
  assert.match(await page.innerText("#verdict"), /no run to replay/);
});

test("pointing at a train in the list finds and marks it", async () => {
  await report(yardOf(WIDE));
  const frame = await page.locator("#window").boundingBox();
  assert.ok(!(await isWithin(badge(1), frame)));
  await row(1).hover();
  assert.ok(await isWithin(badge(1), frame));
  assert.deepEqual(await texts(".train.found text"), ["D2"]);
  assert.match(await status(), /^Press Play/);
});

test("Space plays after a click, and presses a button that was reached with Tab", async () => {
  await report(TIGHT);
  for (const clicked of [page.locator("#larger"), page.locator("#next"), row(1), badge(1)]) {
    await page.keyboard.press("Home");
    await clicked.click();
    await page.keyboard.press("Space");
    assert.equal(await page.innerText("#play"), "Pause");
  }
  await page.click("#reset");
  await page.focus("#play");
  await page.keyboard.press("Tab");
  await page.keyboard.press("Space");
  assert.deepEqual([await page.innerText("#play"), (await status()).slice(0, 6)], ["Play", "Move 1"]);
});

test("a drag pans the diagram, and moves no train that it starts on", async () => {
  await report(yardOf(WIDE));
  await row(1).hover();
  await badge(1).hover();
  const [before, box] = [await scrolled(), await badge(1).boundingBox()];
  assert.ok(box);
  await page.mouse.down();
  await page.mouse.move(box.x + box.width / 2 + 40, box.y + box.height / 2, { steps: 4 });
  await page.mouse.up();
  assert.ok(Math.abs(before - (await scrolled()) - 40) <= 1);
  assert.match(await status(), /^Press Play/);
});

test("on a phone, the routes of a train open in sight", async () => {
  await page.setViewportSize({ width: 390, height: 500 });
  await report(STATION);
  for (let taps = 0; taps < 2; taps++) await row(3).click();
  assert.deepEqual(await texts("#routes button"), ["1: p1", "2: p2"]);
  for (const route of await page.locator("#routes button").all()) assert.ok(await isWithin(route, { x: 0, y: 0, width: 390, height: 500 }));
  await page.click("#cancel");
  assert.equal(await count("#routes button"), 0);
});

test("no row shifts while trains move and counters change", async () => {
  const rows = () => page.$$eval("aside li, #window", (items) => items.map((item) => item.getBoundingClientRect().top + scrollY));
  for (const width of [1280, 390]) {
    await page.setViewportSize({ width, height: 720 });
    for (const yard of [["nets/oneway8.toml", "--trains", "0,1,2,3,4,5", "--limit", "A=8", "--limit", "B=8"], STATION]) {
      await report(yard);
      const before = await rows();
      for (let step = 0; step < 24; step++) {
        await row(step % 4).dispatchEvent("click");
        assert.deepEqual(await rows(), before);
      }
      await page.keyboard.press("End");
      assert.deepEqual(await rows(), before);
    }
  }
});

test("every train that is named green is green", async () => {
  await report(yardOf([1, 2, 3, 4, 5, 6].map((number) => ({ name: `green${number}`, mission: [number] }))));
  const fills = await page.$$eval(".train rect", (boxes) => boxes.map((box) => box.getAttribute("fill") ?? ""));
  assert.equal(new Set(fills).size, 6);
  for (const fill of fills) {
    const [red, green, blue] = [1, 3, 5].map((at) => parseInt(fill.slice(at, at + 2), 16));
    assert.ok(green > Math.max(red, blue) + 20, fill);
  }
});

test("moves that are not needed still have a contrast of 4.5 to 1", async () => {
  await report(STATION);
  /** @type {(colour: string) => number} */
  const luminance = (colour) =>
    (colour.match(/\d+/g) ?? []).reduce((sum, part, index) => sum + [0.2126, 0.7152, 0.0722][index] * ((Number(part) / 255 + 0.055) / 1.055) ** 2.4, 0.05);
  for (const colorScheme of /** @type {const} */ (["dark", "light"])) {
    await page.emulateMedia({ colorScheme });
    const [ink, opacity] = await page.$eval("#trace .unneeded", (move) => [getComputedStyle(move).color, getComputedStyle(move).opacity]);
    const ratio = luminance(ink) / luminance(await page.$eval("#run", (card) => getComputedStyle(card).backgroundColor));
    assert.ok(opacity === "1" && Math.max(ratio, 1 / ratio) >= 4.5, `${ratio} at ${opacity}`);
  }
});

test("two routes over the same endpoint are told apart by where they part", async () => {
  await report(yardOf([{ mission: ["a", [["m", "n", "x"], ["m", "n", "y"]], "z"] }]));
  await badge(0).click();
  assert.deepEqual(await texts("#routes button"), ["1: m towards x", "2: m towards y"]);
});

test("each list gives its total, one deadlock is singular, and the red bars are explained", async () => {
  await report(TIGHT);
  assert.deepEqual(await texts("h2"), ["Sections (2)", "Trains (4)", "A shortest run to a deadlock, of 9 moves"]);
  assert.match(await page.innerText("aside"), /turns red when its section is full[^]*a red bar marks the trains/);
  await report(yardOf([{ mission: [1, 2] }, { mission: [2, 1] }]));
  assert.deepEqual(await texts("#counts dt"), ["state", "transitions", "deadlock", "doomed state"]);
});
