import assert from "node:assert/strict";
import { after, afterEach, test } from "node:test";

import { drawnTrains as trainsOn, openTab } from "./harness.js";

const LIMIT_8 = ["nets/oneway8.toml", "--limit", "A=8", "--limit", "B=8"];
const TIGHT = ["nets/oneway8.toml", "--trains", "0,1,4,5", "--limit", "A=1", "--limit", "B=2"];
const SINGLE_TRACK = ["nets/single-track.toml"];
const STATION = ["tests/pictures/yards/station.toml"];
const HOSTILE = ["tests/pictures/yards/hostile.toml"];

const { page, problems, report, status, texts, count, close } = await openTab();
after(close);
afterEach(() => assert.deepEqual(problems.splice(0), []));

/** @type {(train: number) => import("playwright-core").Locator} */
const badge = (train) => page.locator(".train").nth(train);

const drawnTrains = () => trainsOn(page);
const places = async () => (await drawnTrains()).map(({ at }) => at);

test("the replay follows the counterexample to the deadlock, where arrows show who waits", async () => {
  const { trace, end } = await report(LIMIT_8);
  assert.deepEqual(await texts("#counts dd"), ["1,636,561", "7,134,297", "16", "16"]);
  assert.equal(trace.length, 20);
  for (const { train, from, to } of trace) {
    assert.deepEqual((await drawnTrains())[train], { at: String(from), free: true });
    assert.equal(await page.locator("#waits path").count(), 0);
    await page.keyboard.press("ArrowRight");
    assert.equal((await places())[train], String(to));
  }
  assert.match(await status(), /^Move 20 of 20: .* Deadlock: no train can move\./);
  assert.equal(await page.locator("#waits path").count(), 8);
  const standings = await texts(".standing");
  for (const { train, at, next, waits_for: causes } of end) {
    assert.equal(standings[train], `on ${at} waits for ${end[causes[0].train].name} to leave ${next}`);
  }
});

test("the page tells the trains and moves that the trouble needs from the others", async () => {
  const { needed_trains: needed, end } = await report(STATION);
  await page.keyboard.press("End");
  assert.deepEqual(await texts("#trains .culprit b"), needed.map((/** @type {number} */ train) => end[train].name));
  assert.match(await status(), /It takes only express and local\.$/);
  assert.deepEqual(await texts("#trace .unneeded .tag"), ["R", "R"]);
  assert.match(await page.innerText("#verdict"), /That is avoidable/);
  await page.keyboard.press("ArrowLeft");
  assert.equal(await count(".culprit"), 0);
});

test("mouse and keyboard step either way", async () => {
  await report(LIMIT_8);
  /** @type {[() => Promise<void>, RegExp][]} */
  const steps = [
    [() => page.click("#next"), /^Move 1 of/],
    [() => page.click("#end"), /^Move 20 of/],
    [() => page.click("#back"), /^Move 19 of/],
    [() => page.keyboard.press("ArrowLeft"), /^Move 18 of/],
    [() => page.click("#trace li:nth-child(5) button"), /^Move 5 of/],
    [() => page.fill("#slider", "12"), /^Move 12 of/],
    [() => page.keyboard.press("ArrowRight"), /^Move 13 of/],
    [() => page.keyboard.press("Home"), /^Press Play/],
    [() => page.keyboard.press("End"), /^Move 20 of/],
  ];
  for (const [act, expected] of steps) {
    await act();
    assert.match(await status(), expected);
  }
});

test("a doomed state is told from a deadlock", async () => {
  await report(SINGLE_TRACK);
  await page.click("#end");
  assert.match(await status(), /Doomed/);
  assert.equal(await page.locator("#waits path").count(), 2);
  assert.deepEqual((await drawnTrains()).map(({ free }) => free), [false, false, true]);
});

test("a click moves a train or says what blocks it, and undo and reset take moves back", async () => {
  await report(TIGHT);
  const start = await places();
  await badge(0).click();
  await badge(1).click();
  assert.equal(await status(), "red1 on 3 waits for green1 to leave 9.");
  await badge(2).press("Enter");
  await badge(0).click();
  await badge(0).click();
  assert.equal(await status(), "green1 on 10 waits for room in A (at 1 of 1).");
  assert.deepEqual(await places(), ["10", "3", "22", "24"]);
  await page.click("#undo");
  assert.deepEqual(await places(), ["9", "3", "22", "24"]);
  await page.click("#reset");
  assert.deepEqual(await places(), start);
});

test("a section shows its count, and pointing at it marks what it covers", async () => {
  await report(["tests/pictures/yards/junction.toml", "--first", "2"]);
  assert.deepEqual(await texts(".count"), ["0 of 1"]);
  await badge(0).click();
  await badge(0).click();
  assert.deepEqual(await texts(".count"), ["1 of 1"]);
  await page.hover("#sections li");
  assert.deepEqual(await texts(".endpoint.covered title"), ["Bridge", "Tunnel"]);
  assert.deepEqual(await texts("#trains .covered b"), ["express", "local"]);
  assert.deepEqual(await texts("#trains .counted b"), ["express"]);
  await page.hover("h1");
  assert.deepEqual(await texts(".covered"), []);
});

test("waiting trains stand outside, a long train covers its endpoints, and a click offers the routes", async () => {
  await report(STATION);
  assert.deepEqual(await places(), ["outside", "outside", "outside", "halt"]);
  await badge(1).click();
  await badge(1).click();
  assert.equal((await texts(".standing"))[1], "on a (also holding west) can move to p2 or loop1");
  assert.deepEqual([await count("#cars rect"), await count("#bodies path")], [1, 1]);
  await badge(0).click();
  assert.equal(await status(), "express outside waits for goods to leave west.");

  await badge(3).click();
  await badge(3).click();
  assert.deepEqual(await texts("#routes button"), ["1: p1", "2: p2"]);
  await page.click("#targets g:nth-child(2)");
  await badge(1).click();
  assert.deepEqual(await texts("#routes button"), ["1: p2 waits for railcar to leave p2", "2: loop1"]);
  await page.keyboard.press("1");
  await page.keyboard.press("Escape");
  assert.deepEqual([await count("#routes button"), (await places())[1]], [0, "a"]);
  await badge(1).click();
  await page.keyboard.press("2");
  assert.deepEqual(await places(), ["outside", "loop1", "outside", "p2"]);
});

test("two trains share a halt on berths of their own, and a train that leaves is gone", async () => {
  await report(STATION);
  const spot = (/** @type {number} */ train) => badge(train).getAttribute("transform");
  const berth = await spot(3);
  for (let move = 0; move < 4; move++) await badge(2).click();
  assert.deepEqual((await places()).slice(2), ["halt", "halt"]);
  assert.equal(await spot(3), berth);
  assert.notEqual(await spot(2), berth);
  for (let move = 0; move < 5; move++) {
    await badge(2).click();
    await page.keyboard.press("1");
  }
  assert.deepEqual([(await texts(".standing"))[2], await badge(2).isVisible()], ["has left", false]);
});

test("a wide yard gets an overview, which goes away once the yard is zoomed out", async () => {
  await report(["nets/complete8.toml", "--first", "2"]);
  for (let step = 0; step < 4; step++) await page.click("#larger");
  assert.ok(await page.isVisible("#overview"));
  await page.click("#overview", { position: { x: 2, y: 20 } });
  assert.equal(await page.$eval("#window", (frame) => frame.scrollLeft), 0);
  for (let step = 0; step < 8; step++) await page.keyboard.press("-");
  assert.ok(!(await page.isVisible("#overview")));
});

test("names stay text", async () => {
  const { name, end } = await report(HOSTILE);
  await badge(0).click();
  await badge(1).click();
  assert.equal(await status(), "free on a waits for room in ]]> (* & <!-- (at 3 of 3).");
  await page.keyboard.press("End");
  assert.equal(await page.textContent("h1"), name);
  assert.deepEqual(await texts("#trains b"), end.map((/** @type {{name: string}} */ train) => train.name));
  assert.equal(await page.locator("img").count(), 0);
  assert.equal(await page.evaluate(() => "broken" in window), false);
});

test("a narrow window never scrolls sideways, and dark has its own colours", async () => {
  await page.setViewportSize({ width: 400, height: 800 });
  for (const yard of [TIGHT, HOSTILE, STATION, ["nets/oneway8.toml", "--first", "0"]]) {
    await report(yard);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 400);
  }
  const ink = () => page.evaluate(() => getComputedStyle(document.body).color);
  const light = await ink();
  await page.emulateMedia({ colorScheme: "dark" });
  assert.notEqual(await ink(), light);
});

// This comes last, as it takes over the tab's clock.
test("play runs to the end, and pause holds it", async () => {
  await page.emulateMedia({ reducedMotion: "no-preference" });
  await page.clock.install({ time: 0 });
  await report(TIGHT);
  await page.clock.pauseAt(3_600_000);
  await page.keyboard.press("Space");
  await page.clock.runFor(1500);
  await page.keyboard.press("Space");
  await page.clock.runFor(5000);
  assert.match(await status(), /^Move 3 of 9/);
  await page.click("#play");
  await page.clock.runFor(20_000);
  assert.match(await status(), /^Move 9 of 9.*Deadlock/);
  assert.equal(await page.innerText("#play"), "Play");
});
