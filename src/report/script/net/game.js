// Plays a Petri net: a click on a transition fires it.

import { offerChoices } from "../choices.js";
import { makeMove, paused, say, start, update } from "../controls.js";
import { firstFew, listed, one, setClipped, whilePointedAt } from "../page.js";
import { bringIntoSight } from "../viewport.js";
import { enabled, markingAfter, unmet } from "./rules.js";
import { boxes, circles, flow, mark, net, placeRows, showMarking, tokens, transitionRows, transitionsOf } from "./view.js";

/** @import { Game } from "../controls.js" */
/** @import { Link } from "./rules.js" */

let marking = markingAfter(net, []);
let stepsShown = 0;
/** @type {Set<number>} */
let free = new Set();

/** @type {(box: number) => number[]} */
const waysOf = (box) => transitionsOf[box].filter((transition) => free.has(transition));

/**
 * Returns what keeps a box from firing. Of its transitions, the one that lacks least speaks for all.
 * @type {(box: number) => Link[] | undefined}
 */
const obstacles = (box) => transitionsOf[box].map((transition) => unmet(net, marking, transition)).sort((a, b) => a.length - b.length)[0];

/** @type {(link: Link) => string} */
function wish([place, least, most]) {
  const { name } = net.places[place];
  if (marking[place] < least) return `${least === 1 ? "a token" : tokens(least)} on ${name}`;
  return most ? `at most ${tokens(most)} on ${name}` : `${name} to be empty`;
}

/** @type {(box: number) => string} */
function standingOf(box) {
  const ways = waysOf(box).length;
  if (ways) return ways === 1 ? "can fire" : `can fire in ${ways.toLocaleString("en")} ways`;
  const links = obstacles(box);
  if (!links || links.some(([, least, most]) => least > (most ?? least))) return "can never fire";
  const lacksOneEach = links.length > 1 && links.every(([place, least]) => least === 1 && !marking[place]);
  if (lacksOneEach) return `waits for tokens on ${listed(firstFew(links.map(([place]) => net.places[place].name)))}`;
  if (links.length) return `waits for ${listed(firstFew(links.map(wish)))}`;
  return `gives way to ${listed(firstFew([...free].map((transition) => net.transitions[transition].name)))}, of a higher priority`;
}

/** @type {Game["show"]} */
function show(fired, verdict) {
  marking = markingAfter(net, fired);
  free = new Set(net.playable ? enabled(net, marking) : []);
  showMarking(marking);
  const box = net.transitions[fired.at(-1) ?? -1]?.node;
  mark("fired", box);
  mark("lacking");
  if (box !== undefined) bringIntoSight(boxes[box]);
  if (fired.length === stepsShown + 1) flow();
  stepsShown = fired.length;
  if (!net.playable) return verdict;
  transitionRows.forEach((row, node) => {
    for (const element of [row, boxes[node]]) element.classList.toggle("free", waysOf(node).length > 0);
    setClipped(one(".standing", row), standingOf(node));
  });
  if (!free.size) return { text: "Deadlock: no transition can fire.", tone: "bad" };
  const isStuck = !boxes.some((element) => element.matches(".free"));
  return verdict ?? (isStuck ? { text: "Only transitions that are not drawn can fire.", tone: "" } : undefined);
}

/**
 * Names a way to fire. The ways of a choice share their name, so they are told by their places.
 * @type {(transition: number, _: number, ways: number[]) => import("../choices.js").Choice}
 */
function choice(transition, _, ways) {
  const { name, links } = net.transitions[transition];
  const ends = [-1, 1].map((sign) => listed(links.filter((link) => link[4] * sign > 0).map(([place]) => net.places[place].name)));
  const hasTwin = ways.some((other) => other !== transition && net.transitions[other].name === name);
  return { text: name, remark: hasTwin ? ends.join(" → ") : "", take: () => makeMove(transition) };
}

/**
 * Fires a box, or offers its ways if it has several, or says what it waits for.
 * @type {(box: number) => void}
 */
function tryFiring(box) {
  const [ways, name] = [waysOf(box), one("b", transitionRows[box]).textContent];
  if (ways.length === 1) return makeMove(ways[0]);
  update();
  bringIntoSight(boxes[box]);
  if (ways.length) return offerChoices(`Pick one of ${ways.length} ways to fire ${name}:`, ways.map(choice));
  mark("fired");
  mark("lacking", box, obstacles(box)?.map(([place]) => net.places[place].node) ?? []);
  say(`${name} ${standingOf(box)}.`);
}

one(".diagram").classList.toggle("playable", net.playable);
boxes.forEach((box, node) => {
  for (const element of [box, transitionRows[node]]) {
    if (net.playable) element.addEventListener("click", paused(() => tryFiring(node)));
    whilePointedAt(element, (on) => mark("found", on ? node : undefined));
  }
  whilePointedAt(transitionRows[node], (on) => on && bringIntoSight(box));
});
circles.forEach((circle, node) => {
  for (const element of [circle, placeRows[node]]) whilePointedAt(element, (on) => mark("found", undefined, on ? [node] : []));
  whilePointedAt(placeRows[node], (on) => on && bringIntoSight(circle));
});
start({ noun: "step", invitation: net.playable ? "click a green transition to fire it" : "", describe: (step) => net.transitions[step].name, show });
