// Runs yardnet, and opens its pages from local files in headless Chromium.

import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

import { chromium } from "playwright-core";

const root = fileURLToPath(new URL("../..", import.meta.url));

/**
 * Gives what the command prints. Exit code 1 is only the answer "no".
 * @type {(args: string[]) => string}
 */
export function yardnet(args) {
  const program = process.env.YARDNET ?? join(root, "target/debug/yardnet");
  const { status, stdout, stderr, error } = spawnSync(program, ["--quiet", ...args], { cwd: root, encoding: "utf8", maxBuffer: 1 << 28 });
  if (status !== 0 && status !== 1) throw error ?? new Error(stderr);
  return stdout;
}

/** Gives a function that draws the same numbers below a bound on every run. */
export function seeded() {
  let seed = 2018;
  return (/** @type {number} */ bound) => (seed = (seed * 48271) % 2147483647) % bound;
}

function findChromium() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const found = process.env.CHROMIUM ?? folders.map((folder) => join(folder, "chromium")).find(existsSync);
  if (!found) throw new Error("put chromium on PATH, or its path in CHROMIUM");
  return found;
}

/** One tab. `problems` gathers its errors, and its requests for anything but the page. */
export async function openTab() {
  const folder = mkdtempSync(join(tmpdir(), "yardnet-"));
  const browser = await chromium.launch({
    executablePath: findChromium(),
    args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"],
  });
  const page = await browser.newPage({ offline: true, reducedMotion: "reduce" });
  /** @type {string[]} */
  const problems = [];
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("request", (request) => request.isNavigationRequest() || problems.push(request.url()));
  let pages = 0;
  /** @type {(command: string[]) => Promise<any>} */
  async function open(command) {
    const file = join(folder, `${pages++}.html`);
    const result = JSON.parse(yardnet([...command, file, "--json"]));
    await page.goto(pathToFileURL(file).href);
    return result;
  }
  return {
    page,
    problems,
    /** Shows the report for a yard or a net and its options, and gives the command's JSON. */
    report: (/** @type {string[]} */ args) => open(["report", ...args, "-o"]),
    /** Does the same for the page of `verify`. */
    verify: (/** @type {string[]} */ args) => open(["verify", ...args, "--report"]),
    /** Writes an input file, and gives its path. */
    saved(/** @type {string} */ name, /** @type {string} */ text) {
      writeFileSync(join(folder, name), text);
      return join(folder, name);
    },
    /** Prints the page to A4, and gives the words on the paper. */
    async printed() {
      const input = await page.pdf({ format: "A4" });
      return execFileSync("pdftotext", ["-raw", "-", "-"], { input, encoding: "utf8" }).replace(/\s+/g, " ");
    },
    status: () => page.innerText("#status"),
    texts: (/** @type {string} */ selector) => page.locator(selector).allTextContents(),
    count: (/** @type {string} */ selector) => page.locator(selector).count(),
    async close() {
      await browser.close();
      rmSync(folder, { recursive: true });
    },
  };
}

/**
 * For each train, gives the name of the stop that its badge is drawn on, and whether it may move.
 * @param {import("playwright-core").Page} page
 */
export const drawnTrains = (page) =>
  page.$$eval(".train", (badges) =>
    badges.map((train) => {
      const stop = [...document.querySelectorAll(".stop")].find(
        (dot) => train.getAttribute("transform") === `translate(${dot.getAttribute("cx")} ${dot.getAttribute("cy")})`,
      );
      const name = train.matches(".gone") ? undefined : stop?.parentElement?.querySelector("title")?.textContent;
      return { at: name ?? "outside", free: train.matches(".free") };
    }),
  );
