// Makes random moves on the page, and compares what it allows with the yard's LTS.

import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { after, afterEach, test } from "node:test";

import { drawnTrains, openTab, seeded, yardnet } from "./harness.js";

const { page, problems, report, close } = await openTab();
after(close);
afterEach(() => assert.deepEqual(problems.splice(0), []));

/** @typedef {{train: number, to: string, target: number}} Move */

/** For each state of a yard's LTS, gives its moves. */
function unfolded(/** @type {string[]} */ yard) {
  /** @type {Move[][]} */
  const states = [];
  const aut = yardnet(["unfold", ...yard, "--labels", "step", "-o", "-"]);
  for (const [, source, train, to, target] of aut.matchAll(/^\((\d+), ?"move\((\d+), [^,]+, ([^,]+)\)", ?(\d+)\)/gm)) {
    (states[Number(source)] ??= []).push({ train: Number(train), to, target: Number(target) });
  }
  return states;
}

/**
 * Clicks a train, and gives the names of the routes that the page then offers as open.
 * @type {(train: number) => Promise<string[]>}
 */
const click = (train) =>
  page.evaluate((index) => {
    document.querySelectorAll(".train")[index].dispatchEvent(new Event("click"));
    return [...document.querySelectorAll("#routes button:enabled")].map((route) => route.firstChild?.textContent ?? "");
  }, train);

/** @type {(routeOrStop: string) => string} */
const destination = (route) => route.replace(/^\d+: /, "").replace(/^.* \((.*)\)$/, "$1");

/** @type {[string[], number[]?][]} Each yard has the numbers of its trains, unless they count from 0. */
const walks = [
  [["nets/oneway8.toml", "--trains", "0,1,4,5", "--limit", "A=1", "--limit", "B=2"], [0, 1, 4, 5]],
  [["nets/oneway8.toml", "--trains", "0,2,3,6,7", "--limit", "A=2", "--limit", "B=3"], [0, 2, 3, 6, 7]],
  [["nets/roundtrip8.toml", "--first", "3", "--limit", "A=2"]],
  [["nets/single-track.toml"]],
  [["tests/pictures/yards/station.toml"]],
  [["tests/pictures/yards/guards.toml"]],
];
// `cargo test` puts random general yards and real snapshots in this folder.
const folder = process.env.YARDNET_YARDS;
if (folder) for (const name of readdirSync(folder)) walks.push([[join(folder, name)]]);

for (const [yard, given] of walks) {
  test(`on a random walk the page allows just the moves of the LTS: ${yard.join(" ")}`, async () => {
    const lts = unfolded(yard);
    await report(yard);
    let drawn = await drawnTrains(page);
    const numbers = given ?? [...drawn.keys()];
    const below = seeded();
    /** @type {(state: number, train: number) => Move[]} */
    const movesOf = (state, train) => (lts[state] ?? []).filter((move) => move.train === numbers[train]);
    // Two routes can have the same name, so each entry of the run has every state that the page may be in.
    let run = [[0]];
    for (let step = 0; step < 80; step++) {
      const fitting = run[run.length - 1].filter((state) => drawn.every(({ free }, train) => free === movesOf(state, train).length > 0));
      assert.ok(fitting.length, `the page lets the wrong trains move: ${JSON.stringify(drawn)}`);
      const isOver = !drawn.some(({ free }) => free);
      if (isOver || below(12) === 0) {
        await page.keyboard.press(isOver ? "Home" : "ArrowLeft");
        run = run.slice(0, isOver ? 1 : Math.max(1, run.length - 1));
        drawn = await drawnTrains(page);
        continue;
      }
      const train = below(numbers.length);
      const routes = (await click(train)).map(destination);
      let moves = fitting.flatMap((state) => movesOf(state, train));
      if (routes.length) {
        const offers = (/** @type {number} */ state) => movesOf(state, train).map(({ to }) => to).sort().join();
        const choice = below(routes.length);
        const states = fitting.filter((state) => offers(state) === [...routes].sort().join());
        assert.ok(states.length, `the page offers the wrong routes: ${routes}`);
        moves = states.flatMap((state) => movesOf(state, train)).filter(({ to }) => to === routes[choice]);
        await page.locator("#routes button:enabled").nth(choice).dispatchEvent("click");
      }
      const before = drawn;
      drawn = await drawnTrains(page);
      const others = (/** @type {typeof drawn} */ trains) => trains.filter((_, index) => index !== train || !moves.length).map(({ at }) => at);
      assert.deepEqual(others(drawn), others(before));
      if (!moves.length) continue;
      // A train that has left is on no stop, and the LTS may then name the exit that it took.
      const { at } = drawn[train];
      const named = destination((await page.innerText("#status")).replace(/^.* to (.*?)\.( .*)?$/, "$1"));
      moves = moves.filter(({ to }) => to === named && (at === "outside" || at.split(" / ").includes(to)));
      assert.ok(moves.length, `train ${train} has moved to ${named}, and is drawn on ${at}`);
      run.push([...new Set(moves.map(({ target }) => target))]);
    }
  });
}
