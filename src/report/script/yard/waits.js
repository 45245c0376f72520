// Draws the red arrows that show what a blocked train waits for.

import { draw, one } from "../page.js";
import { targetOf } from "./rules.js";
import { gateOf, pathBetween, yard } from "./tracks.js";

/** @import { Point } from "../page.js" */
/** @import { State } from "./rules.js" */
/** @import { Placement } from "./tracks.js" */

/**
 * Returns the point `along` the line from one point to another, and `aside` to the right of it.
 * @type {(from: Point, to: Point, along: number, aside: number) => Point}
 */
function beside([x, y], [endX, endY], along, aside) {
  const angle = Math.atan2(endY - y, endX - x);
  const [dx, dy] = [Math.cos(angle), Math.sin(angle)];
  return [x + dx * along - dy * aside, y + dy * along + dx * aside];
}

/**
 * Draws one arrow along `path`. It keeps to the right, so that two trains that wait for each other get
 * two arrows. It is dashed if it ends on a free stop, and it carries the names of the full `sections`.
 * @type {(path: Point[], dashed: boolean, sections: number[]) => void}
 */
function drawArrow(path, dashed, sections) {
  const [[start, second], [end, lastButOne]] = [path, [...path].reverse()];
  const length = Math.hypot(second[0] - start[0], second[1] - start[1]);
  const tail = beside(start, second, Math.min(17, length / 4), 7);
  const head = beside(end, lastButOne, Math.min(dashed ? 11 : 22, length / 3), -7);
  const bends = path.slice(1, -1).map((bend, before) => {
    const [from, onward] = [path[before], path[before + 2]];
    return beside(bend, [bend[0] + onward[0] - from[0], bend[1] + onward[1] - from[1]], 0, 9);
  });
  const course = bends.length ? `L${bends.join(" ")}` : `Q${beside(start, end, length / 2, Math.max(18, length / 6))}`;
  draw(one("#waits"), "path", { class: dashed ? "section" : "", d: `M${tail} ${course} ${head}` });
  if (sections.length) {
    const [x, y] = beside(start, second, length / 2 - 4, 22);
    const names = sections.map((section) => [...yard.places[section].name].slice(0, 12).join(""));
    draw(one("#waits"), "text", { x, y: y + 4 }).textContent = names.join(", ");
  }
}

/**
 * Returns where each train stands that keeps `train` from one of its moves. A long train is taken
 * at the nearest stop that is in the way, and at its front if the diagram has none of those.
 * @type {(state: State, placements: Placement[], train: number, start: Point) => {stop?: number, at: Point}[]}
 */
function obstacles(state, placements, train, [x, y]) {
  /** @type {Map<number, {stop?: number, at: Point, distance: number}>} */
  const nearest = new Map();
  const lacking = state.standings[train].offers.flatMap((offer) => offer.lacking);
  for (const place of lacking.filter((index) => index < yard.endpoints)) {
    const { stop } = yard.places[place];
    for (const other of state.holders[place].filter((holder) => holder !== train)) {
      const at = placements[other].berths.get(stop ?? -1) ?? placements[other].front;
      if (!at) continue;
      const distance = stop === undefined ? Infinity : Math.hypot(at[0] - x, at[1] - y);
      if (distance <= (nearest.get(other)?.distance ?? Infinity)) nearest.set(other, { stop, at, distance });
    }
  }
  return [...nearest.values()];
}

/**
 * Draws an arrow from each of `trains` to each train in its way, or to the stop that a section keeps
 * it from. Trains that wait outside for the same thing share one arrow.
 * @type {(state: State, placements: Placement[], trains: number[]) => void}
 */
export function drawWaits(state, placements, trains) {
  one("#waits").replaceChildren();
  const drawn = new Set();
  for (const train of trains) {
    const { position, offers } = state.standings[train];
    const targets = offers.map(({ move }) => targetOf(yard, move).stop);
    const start = (position.stop === undefined && gateOf(targets[0])) || placements[train].front;
    if (!start) continue;
    const sections = offers.map(({ lacking }) => lacking.filter((place) => place >= yard.endpoints));
    const ends = obstacles(state, placements, train, start).map((end) => ({ ...end, dashed: false }));
    targets.forEach((stop, offer) => {
      const at = stop === undefined ? gateOf(position.stop) : yard.stops[stop].at;
      if (at && sections[offer].length && !ends.some((end) => end.stop === stop)) ends.push({ stop, at, dashed: true });
    });
    for (const { stop, at, dashed } of ends.filter((end) => !drawn.has(`${start} ${end.at}`))) {
      drawn.add(`${start} ${at}`);
      const bends = pathBetween(position.stop, stop)?.slice(1, -1) ?? [];
      drawArrow([start, ...bends, at], dashed, sections[targets.indexOf(stop)] ?? []);
    }
  }
}
