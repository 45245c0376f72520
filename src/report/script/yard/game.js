// Plays a yard: a click on a train moves it.

import { makeMove, paused, say, start, update } from "../controls.js";
import { firstFew, listed, whilePointedAt } from "../page.js";
import { bringIntoSight } from "../viewport.js";
import { offerRoutes } from "./routes.js";
import { isDeadlock, stateAfter } from "./rules.js";
import { badges, sectionRows, trainRows, yard } from "./tracks.js";
import { markMission, markSection, show } from "./view.js";
import { standingText } from "./words.js";

/** @import { Ending, Game } from "../controls.js" */

let current = stateAfter(yard, []);
let hasEnded = false;
/** @type {number | undefined} */
let pointedSection;

/** @type {(verdict?: Ending) => Ending | undefined} */
function ending(verdict) {
  if (isDeadlock(current)) return { text: "Deadlock: no train can move.", tone: "bad" };
  const haveArrived = current.standings.every(({ finished }) => finished);
  return verdict ?? (haveArrived ? { text: "All trains have arrived.", tone: "good" } : undefined);
}

/**
 * Names the trains that cause the trouble, unless all do.
 * @type {(culprits: number[]) => string}
 */
function blame(culprits) {
  if (!culprits.length || culprits.length === yard.trains.length) return "";
  return ` It takes only ${listed(firstFew(culprits.map((train) => yard.trains[train].name)))}.`;
}

/** @type {Game["show"]} */
function showAfter(moves, verdict) {
  current = stateAfter(yard, moves);
  const [end, culprits] = [ending(verdict), verdict ? yard.culprits : []];
  hasEnded = end !== undefined;
  show(current, () => hasEnded, culprits);
  markSection(current, pointedSection);
  return end && { ...end, text: end.text + blame(culprits) };
}

/** @type {Game["describe"]} */
function describe(move) {
  const { train, from, name } = yard.moves[move];
  return `${yard.trains[train].name} from ${yard.trains[train].positions[from].name} to ${name}`;
}

/**
 * Moves a train, or offers its routes if it has several, or says what blocks it.
 * @type {(train: number) => void}
 */
function tryMove(train) {
  const { free, offers } = current.standings[train];
  if (free && offers.length === 1) return makeMove(offers[0].move);
  update();
  if (free) {
    offerRoutes(current, train);
  } else {
    show(current, (other) => hasEnded || other === train, []);
    say(`${yard.trains[train].name} ${standingText(yard, current, train)}.`);
  }
  find(train);
}

/** @type {(train: number) => void} */
function find(train) {
  if (!badges[train].matches(".gone")) bringIntoSight(badges[train]);
}

badges.forEach((badge, train) => {
  for (const element of [badge, trainRows[train]]) {
    element.addEventListener("click", paused(() => tryMove(train)));
    whilePointedAt(element, (on) => markMission(on ? train : undefined));
  }
  whilePointedAt(trainRows[train], (on) => on && find(train));
});
sectionRows.forEach((row, section) => whilePointedAt(row, (on) => markSection(current, (pointedSection = on ? section : undefined))));
start({ noun: "move", invitation: "move the trains yourself", describe, show: showAfter });
