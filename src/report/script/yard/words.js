// Puts a state in plain words.

import { firstFew, listed } from "../page.js";
import { isAllowed, targetOf } from "./rules.js";

/** @import { Offer, Position, State, Yard } from "./rules.js" */

/**
 * Says where a train is. Endpoints that the diagram does not show are named only `inFull`.
 * @type {(yard: Yard, position: Position, inFull: boolean) => string}
 */
function whereabouts(yard, { name, front, claims }, inFull) {
  if (front === undefined) return name;
  const held = claims.filter(([place]) => place < yard.endpoints && place !== front);
  const rest = held.filter(([place]) => inFull || yard.places[place].stop !== undefined);
  const names = firstFew(rest.map(([place]) => yard.places[place].name));
  return names.length ? `on ${name} (also holding ${listed(names)})` : `on ${name}`;
}

/**
 * Says what keeps a train from one move, as in "red to leave 9 and room in A (at 1 of 1)".
 * @type {(yard: Yard, state: State, offer: Offer) => string}
 */
export function causes(yard, state, { move, lacking }) {
  /** @type {Map<string, string[]>} */
  const leaving = new Map();
  const rooms = [];
  for (const place of lacking) {
    const { name, capacity } = yard.places[place];
    const others = state.holders[place].filter((other) => other !== yard.moves[move].train);
    const isClaimed = targetOf(yard, move).claims.some(([claimed]) => claimed === place);
    if (place >= yard.endpoints || (capacity > 1 && isClaimed && state.loads[place] >= capacity)) {
      rooms.push(`room ${place < yard.endpoints ? "on" : "in"} ${name} (at ${state.loads[place]} of ${capacity})`);
    } else {
      const trains = listed(others.map((other) => yard.trains[other].name));
      leaving.set(trains, [...(leaving.get(trains) ?? []), name]);
    }
  }
  return listed([...[...leaving].map(([trains, names]) => `${trains} to leave ${listed(firstFew(names))}`), ...rooms]);
}

/**
 * Says where a train stands, and where it can go or what it waits for.
 * @type {(yard: Yard, state: State, index: number, inFull?: boolean) => string}
 */
export function standingText(yard, state, index, inFull = false) {
  const { position, offers, free, finished } = state.standings[index];
  const here = whereabouts(yard, position, inFull);
  if (finished) return position.front === undefined ? "has left" : `has arrived ${here}`;
  if (!offers.length) return `${here} has no route left`;
  if (!free) return `${here} waits for ${[...new Set(offers.map((offer) => causes(yard, state, offer)))].join(", or for ")}`;
  const moves = offers.filter(isAllowed).map(({ move }) => move);
  const leaves = position.front !== undefined && moves.every((move) => targetOf(yard, move).front === undefined);
  const names = [...new Set(moves.map((move) => yard.moves[move].name))];
  return leaves ? `${here} can leave` : `${here} can move to ${listed(firstFew(names), "disjunction")}`;
}

/**
 * Tells a move from its `twins`, which lead to a place of the same name: by what else the train then
 * holds, or by the first place where their routes part.
 * @type {(yard: Yard, move: number, twins: number[]) => string}
 */
export function distinction(yard, move, twins) {
  /** @type {(own: string[], others: string[][]) => string} */
  const unshared = (own, others) => listed(firstFew([...new Set(own)].filter((name) => others.some((other) => !other.includes(name)))), "disjunction");
  const [held, ...heldByTwins] = [move, ...twins].map((each) => targetOf(yard, each).claims.map(([place]) => yard.places[place].name));
  if (unshared(held, heldByTwins)) return `holding ${unshared(held, heldByTwins)}`;
  let fronts = [move, ...twins].map((each) => [each]);
  for (let depth = 0; depth < yard.trains[yard.moves[move].train].positions.length; depth++) {
    fronts = fronts.map((front) => [...new Set(front.flatMap((each) => targetOf(yard, each).moves))]);
    const [own, ...others] = fronts.map((front) => front.map((each) => yard.moves[each].name));
    if (!own.length) return others.some((other) => other.length) ? "and no further" : "";
    if (unshared(own, others)) return `towards ${unshared(own, others)}`;
  }
  return "";
}
