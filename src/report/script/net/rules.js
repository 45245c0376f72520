// The firing rule of a place/transition net. Everything goes by its index.

/**
 * @typedef {[place: number, least: number, most: number | null, resets: boolean, change: number]} Link
 *   The transition needs the place to hold from `least` to `most` tokens. Firing may empty it, and adds `change`.
 *
 * @typedef {object} Net A `node` is a circle or a box of the diagram. In a coloured net, many share one.
 * @property {boolean} playable Whether it has all the transitions, and not only those of the run.
 * @property {{name: string, tokens: number, colour?: string, node?: number}[]} places
 * @property {{name: string, priority: number, node?: number, links: Link[]}[]} transitions
 */

/** @type {(net: Net, fired: number[]) => number[]} */
export function markingAfter(net, fired) {
  const marking = net.places.map(({ tokens }) => tokens);
  for (const transition of fired) {
    for (const [place, , , resets, change] of net.transitions[transition].links) marking[place] = (resets ? 0 : marking[place]) + change;
  }
  return marking;
}

/**
 * Returns the links that keep a transition from firing.
 * @type {(net: Net, marking: number[], transition: number) => Link[]}
 */
export const unmet = (net, marking, transition) =>
  net.transitions[transition].links.filter(([place, least, most]) => marking[place] < least || marking[place] > (most ?? Infinity));

/**
 * Lists the transitions that may fire: of those that their links allow, the ones of the highest priority.
 * @type {(net: Net, marking: number[]) => number[]}
 */
export function enabled(net, marking) {
  const allowed = [...net.transitions.keys()].filter((transition) => !unmet(net, marking, transition).length);
  const highest = allowed.reduce((most, transition) => Math.max(most, net.transitions[transition].priority), 0);
  return allowed.filter((transition) => net.transitions[transition].priority === highest);
}
