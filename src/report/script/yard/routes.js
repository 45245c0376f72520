// Offers the routes of a train that has a choice, as buttons and as numbered rings in the diagram.

import { offerChoices } from "../choices.js";
import { makeMove } from "../controls.js";
import { draw, one } from "../page.js";
import { isAllowed, targetOf } from "./rules.js";
import { gateOf, yard } from "./tracks.js";
import { causes, distinction } from "./words.js";

/** @import { State } from "./rules.js" */

/**
 * Lists every route of `train`. One that is blocked says why.
 * @type {(state: State, train: number) => void}
 */
export function offerRoutes(state, train) {
  const { position, offers } = state.standings[train];
  const choices = offers.map((offer) => {
    const { name } = yard.moves[offer.move];
    const twins = position.moves.filter((move) => move !== offer.move && yard.moves[move].name === name);
    const remark = twins.length ? distinction(yard, offer.move, twins) : "";
    if (isAllowed(offer)) return { text: name, remark, take: () => makeMove(offer.move) };
    return { text: `${name} ${remark && `(${remark}) `}waits for ${causes(yard, state, offer)}` };
  });
  offerChoices(`Pick a route for ${yard.trains[train].name}:`, choices);
  /** @type {Map<string, number>} */
  const rings = new Map();
  offers.forEach((offer, index) => {
    const { stop } = targetOf(yard, offer.move);
    const at = stop === undefined ? gateOf(position.stop) : yard.stops[stop].at;
    if (!isAllowed(offer) || !at) return;
    // Routes that lead to the same stop get rings side by side.
    const earlier = rings.get(at.join()) ?? 0;
    rings.set(at.join(), earlier + 1);
    const ring = draw(one("#targets"), "g", { transform: `translate(${at[0] + 24 * earlier} ${at[1]})` });
    draw(ring, "circle", { r: 11 });
    draw(ring, "text", { y: 4.6 }).textContent = String(index + 1);
    ring.addEventListener("click", () => makeMove(offer.move));
  });
}
