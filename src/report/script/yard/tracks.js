// The parts of a yard's page, and where the diagram draws things.

import { all, subject } from "../page.js";

/** @import { Point } from "../page.js" */
/** @import { State, Yard } from "./rules.js" */

/** @type {Yard} */
export const yard = subject;
export const badges = all(".train");
export const trainRows = all("#trains li");
export const sectionRows = all("#sections li");
const linkIndices = new Map(yard.links.map(({ ends }, index) => [ends.join(), index]));

/** @type {(from?: number, to?: number) => number | undefined} */
export const linkBetween = (from = -1, to = -1) => linkIndices.get([Math.min(from, to), Math.max(from, to)].join());

/**
 * Returns the track from one stop to another, if there is one.
 * @type {(from?: number, to?: number) => Point[] | undefined}
 */
export function pathBetween(from = -1, to = -1) {
  const path = yard.links[linkBetween(from, to) ?? -1]?.path;
  return path && (from < to ? [...path] : [...path].reverse());
}

/**
 * Returns the point just outside a stop, if trains enter or leave there.
 * @type {(stop?: number) => Point | undefined}
 */
export const gateOf = (stop) => yard.gates.find((gate) => gate.stop === stop)?.path[1];

/**
 * @typedef {object} Placement
 * @property {Point} [front] Where the train's badge is, unless the train has left.
 * @property {Map<number, Point>} berths The berth that the train takes on each stop that it covers.
 */

/**
 * Gives each train its berths. A train keeps those that it had `before`, so that it never jumps aside.
 * @type {(state: State, before?: Placement[]) => Placement[]}
 */
export function placeTrains({ standings }, before = []) {
  const covered = standings.map(({ position: { stop, body } }) => (stop === undefined ? body : [stop, ...body]));
  const taken = new Set(covered.flatMap((stops, train) => stops.map((stop) => before[train]?.berths.get(stop))));
  return standings.map(({ position }, train) => {
    const berths = new Map();
    for (const stop of covered[train]) {
      const own = yard.stops[stop].berths;
      berths.set(stop, before[train]?.berths.get(stop) ?? own.find((berth) => !taken.has(berth)) ?? own[train % own.length]);
      taken.add(berths.get(stop));
    }
    return { berths, front: berths.get(position.stop) ?? position.outside };
  });
}
