// The token game of a Petri net.

import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { after, afterEach, test } from "node:test";

import { openTab, seeded, yardnet } from "./harness.js";

const [BAKERY, TABLE, QUEUE] = ["bakery.pnml", "table.pnml", "queue.cpn"].map((name) => `tests/pictures/nets/${name}`);
const [EZPELETA, UZAM] = ["ezpeleta", "uzam"].map((name) => `tests/petri/nets/${name}.pnml`);

const { page, problems, report, verify, saved, printed, status, texts, count, close } = await openTab();
page.setDefaultTimeout(10_000);
after(close);
afterEach(() => assert.deepEqual(problems.splice(0), []));

/** @type {(name: string) => Promise<void>} */
const fire = (name) => page.locator(`.transition:has(title:text-is("${name}")) .shape`).click();
const marking = () => texts("#places .standing");
/** @type {(body: string) => string} */
const netOf = (body) => saved("net.pnml", `<pnml><net id="n">${body}</net></pnml>`);

test("the replay ends in the marking that check gives, and prints with every step", async () => {
  const { trace } = await report([EZPELETA]);
  for (const name of trace) {
    assert.ok((await texts(".transition.free title")).includes(name));
    await page.keyboard.press("ArrowRight");
    assert.deepEqual(await texts(".transition.fired title"), [name]);
  }
  assert.match(await status(), /^Step 17 of 17: .* Deadlock: no transition can fire\.$/);
  const [names, tokens] = [await texts(".place title"), await texts(".tokens")];
  const drawn = names.flatMap((name, node) => (tokens[node] ? [`${name} has ${Number(tokens[node]) || tokens[node].length}`] : []));
  assert.deepEqual(drawn, yardnet(["check", EZPELETA]).match(/\w+ has \d+/g));
  const paper = await printed();
  trace.forEach((/** @type {string} */ name, /** @type {number} */ index) => assert.ok(paper.includes(`${index + 1} ${name}`)));
});

test("a click fires a transition, or says which arc, capacity or priority keeps it back", async () => {
  await report([BAKERY, "--mark", "sold=3"]);
  /** @type {[string, string][]} */
  const clicks = [
    ["bake", "bake gives way to restock, of a higher priority."],
    ["restock", "Your step 1: restock."],
    ["restock", "restock waits for 3 tokens on sold."],
    ["bake", "Your step 2: bake."],
    ["bake", "bake waits for at most 1 token on shelf."],
    ["close", "Your step 3: close. Deadlock: no transition can fire."],
    ["sell", "sell waits for a token on shelf and closed to be empty."],
  ];
  for (const [name, expected] of clicks) {
    await fire(name);
    assert.equal(await status(), expected);
  }
  assert.deepEqual([await texts(".place.lacking title"), await count(".arc.lacking")], [["shelf", "closed"], 2]);
  assert.deepEqual(await texts(".tokens"), ["6", "", "", "", "●"]);
  await page.click("#back");
  assert.deepEqual(await texts(".tokens"), ["6", "●", "●●", "", ""]);
});

test("a coloured net is drawn folded, and offers its bindings", async () => {
  await report([TABLE]);
  assert.deepEqual(await texts(".place .label:not(.colours)"), ["idle", "forks", "half"]);
  assert.ok((await texts(".arc text")).includes("x + (x++1)"));
  await fire("take");
  assert.deepEqual(await texts("#routes button"), ["1: take(x=ann)", "2: take(x=bob)", "3: take(x=cy)"]);
  await page.keyboard.press("2");
  assert.deepEqual(await texts(".colours"), ["ann, cy", "ann, cy", "bob"]);
});

test("a run of a net of CPN Tools is replayed with its colours, from check and from verify", async () => {
  await report([QUEUE]);
  assert.deepEqual(await marking(), ["2`1, 2", "no tokens", "0", "1 token"]);
  await fire("Work");
  assert.match(await status(), /^Press Play to watch the run\.$/);
  await page.keyboard.press("End");
  assert.deepEqual([await marking(), await status()], [["no tokens", "no tokens", "4", "no tokens"], "Step 4 of 4: Clear. Deadlock: no transition can fire."]);
  await page.keyboard.press("ArrowLeft");
  assert.deepEqual(await marking(), ["no tokens", "2`10, 20", "4", "1 token"]);
  for (const formula of ["AG tokens(Done) <= 1", "[true.true]false"]) {
    await verify([QUEUE, formula]);
    await page.keyboard.press("End");
    assert.match(await status(), /^Step 2 of 2: Work\(m=\d, n=\d\)\. The formula fails here\.$/);
    assert.deepEqual((await texts(".tokens")).slice(0, 2), ["●", "●●"]);
  }
});

test("a lasso comes back to the marking where its cycle starts", async () => {
  await verify([TABLE, "--ltl", "F tokens(half) >= 3"]);
  const steps = await count("#trace li");
  const stem = steps - (await count("#trace .repeats"));
  assert.ok(stem < steps);
  await page.fill("#slider", String(stem));
  const before = await marking();
  await page.keyboard.press("End");
  assert.match(await status(), /The cycle repeats for ever\.$/);
  assert.deepEqual(await marking(), before);
});

test("a formula's run that ends in a deadlock still gives the verdict", async () => {
  await verify([UZAM, "EF deadlock"]);
  await page.keyboard.press("End");
  assert.match(await status(), /Deadlock: no transition can fire\. .* holds/);
  assert.equal(await count("#status.good"), 1);
});

test("a run is replayed by its transitions, even where names are shared or labels hidden", async () => {
  const net = netOf(`<place id="a" initialMarking="1"/><place id="b"/><place id="c"/><transition id="t" name="go"/><transition id="u" name="go"/>
    <transition id="loop"/><arc source="a" target="t"/><arc source="t" target="b"/><arc source="a" target="u"/><arc source="u" target="c"/>
    <arc source="b" target="loop"/><arc source="loop" target="b"/>`);
  for (const open of [() => report([net]), () => verify([net, "[true*]<true>true", "--hide", "go"])]) {
    await open();
    await page.keyboard.press("End");
    assert.deepEqual(await texts(".tokens"), ["", "", "●"]);
  }
});

test("an unbounded net shows how its tokens pile up", async () => {
  await report([netOf('<place id="heap"/><transition id="drop"/><arc source="drop" target="heap"/>')]);
  assert.match(await page.innerText("#verdict"), /^The net is unbounded\. Tokens can pile up without limit in heap\./);
  await page.keyboard.press("End");
  assert.match(await status(), /can be repeated for ever/);
});

test("in the browser's own font, no arc touches a label, and a phone never scrolls sideways", async () => {
  await page.setViewportSize({ width: 390, height: 800 });
  for (const net of [EZPELETA, UZAM, BAKERY, TABLE, QUEUE]) {
    await report([net]);
    const crossed = await page.$$eval("text.label", (labels) => {
      const points = [...document.querySelectorAll("polyline")].flatMap((arc) => Array.from({ length: arc.getTotalLength() / 2 }, (_, at) => arc.getPointAtLength(2 * at)));
      return labels.flatMap((label) => {
        const { x, y, width, height } = /** @type {SVGTextElement} */ (label).getBBox();
        return points.some((at) => at.x > x && at.x < x + width && at.y > y && at.y < y + height) ? [label.textContent] : [];
      });
    });
    assert.deepEqual(crossed, []);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 390);
  }
});

// With three loaves sold, the priority counts from the first step.
const walks = [[BAKERY], [BAKERY, "--mark", "sold=3"], [TABLE], [UZAM]];
// `cargo test` puts the files of several editors, and random nets with every kind of arc, in this folder.
const folder = process.env.YARDNET_NETS;
if (folder) for (const name of readdirSync(folder)) walks.push([join(folder, name)]);

/** For each state of a net's LTS, gives the states that its transitions lead to. */
function unfolded(/** @type {string[]} */ net) {
  /** @type {number[][]} */
  const states = [];
  for (const [, source, target] of yardnet(["unfold", ...net, "-o", "-"]).matchAll(/^\((\d+),.*, ?(\d+)\)$/gm)) (states[Number(source)] ??= []).push(Number(target));
  return states;
}

for (const net of walks) {
  test(`on a random walk the page allows just the steps of the LTS: ${net.join(" ")}`, async () => {
    const lts = unfolded(net);
    await report(net);
    const below = seeded();
    // The LTS lists the steps of a state in the order of the transitions, and so does the page.
    let run = [0];
    /** @type {Map<number, string>} */
    const markings = new Map();
    for (let step = 0; step < 60; step++) {
      const [state, standings] = [run[run.length - 1], await texts("#transitions .standing")];
      const ways = standings.flatMap((text, box) => Array.from({ length: Number(text.match(/^can fire(?: in (\d+))?/)?.slice(1).map((it) => it ?? 1) ?? 0) }, (_, way) => [box, way]));
      assert.equal(ways.length, lts[state]?.length ?? 0, `in state ${state}: ${standings}`);
      const shown = String(await marking());
      assert.equal(markings.get(state) ?? shown, shown);
      markings.set(state, shown);
      if (!ways.length || below(10) === 0) {
        await page.keyboard.press(ways.length ? "ArrowLeft" : "Home");
        run = run.slice(0, ways.length ? Math.max(1, run.length - 1) : 1);
        continue;
      }
      const choice = below(ways.length);
      await page.evaluate(([box, way]) => {
        document.querySelectorAll(".transition")[box].dispatchEvent(new Event("click"));
        document.querySelectorAll("#routes button")[way]?.dispatchEvent(new Event("click"));
      }, ways[choice]);
      run.push(lts[state][choice]);
    }
    assert.equal(new Set(markings.values()).size, markings.size);
  });
}
