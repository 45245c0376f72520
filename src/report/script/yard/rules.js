// The rules of a yard, read from the net's table of moves. Everything goes by its index.

/** @import { Point } from "../page.js" */

/**
 * @typedef {object} Position
 * @property {string} name
 * @property {number} [front] The endpoint under the train's front, unless the train is outside.
 * @property {number} [stop] The stop of the diagram that the front is drawn on.
 * @property {Point} [outside] Where the train stands, if it waits outside.
 * @property {number[]} body The other stops that the train covers.
 * @property {number[]} links The links that the train covers.
 * @property {[number, number][]} claims Each place that the train holds, with the tokens held.
 * @property {number[]} moves The moves that its mission offers here.
 *
 * @typedef {{name: string, colour: string, cyclic: boolean, start: number, positions: Position[]}} Train
 *
 * @typedef {object} Move
 * @property {number} train
 * @property {number} from
 * @property {number} to
 * @property {string} name Where the move takes the train.
 * @property {[number, number][]} needs Each place that must have room, with the tokens that must be free.
 *
 * @typedef {object} Yard
 * @property {number[]} culprits The trains that cause the trouble at the end of the run to replay.
 * @property {Train[]} trains
 * @property {{name: string, capacity: number, stop?: number}[]} places The endpoints, then the sections.
 * @property {number} endpoints How many of the places are endpoints.
 * @property {Move[]} moves
 * @property {{at: Point, berths: Point[], captions: string[]}[]} stops Each has a caption for each of its endpoints.
 * @property {{ends: [number, number], path: Point[]}[]} links
 * @property {{stop: number | null, path: [Point, Point]}[]} gates
 *
 * @typedef {{move: number, lacking: number[]}} Offer A move, and the places that lack room for it.
 *
 * @typedef {object} Standing
 * @property {Position} position
 * @property {Offer[]} offers
 * @property {boolean} free Whether the train may make some move.
 * @property {boolean} finished
 *
 * @typedef {object} State
 * @property {number[]} loads How many tokens of each place the trains hold.
 * @property {number[][]} holders The trains that hold each place.
 * @property {Standing[]} standings
 */

/** @type {(offer: Offer) => boolean} */
export const isAllowed = ({ lacking }) => !lacking.length;

/** @type {(yard: Yard, moves: number[]) => State} */
export function stateAfter(yard, moves) {
  const positions = yard.trains.map((train) => train.positions[train.start]);
  for (const { train, to } of moves.map((move) => yard.moves[move])) {
    positions[train] = yard.trains[train].positions[to];
  }
  const loads = yard.places.map(() => 0);
  const holders = yard.places.map(() => /** @type {number[]} */ ([]));
  positions.forEach(({ claims }, train) => {
    for (const [place, tokens] of claims) {
      loads[place] += tokens;
      holders[place].push(train);
    }
  });
  const standings = positions.map((position, train) => {
    const offers = position.moves.map((move) => {
      const unmet = yard.moves[move].needs.filter(([place, need]) => yard.places[place].capacity - loads[place] < need);
      return { move, lacking: unmet.map(([place]) => place) };
    });
    return { position, offers, free: offers.some(isAllowed), finished: !offers.length && !yard.trains[train].cyclic };
  });
  return { loads, holders, standings };
}

/** @type {(yard: Yard, move: number) => Position} */
export const targetOf = (yard, move) => yard.trains[yard.moves[move].train].positions[yard.moves[move].to];

/** @type {(standing: Standing) => boolean} */
export const isBlocked = ({ free, finished }) => !free && !finished;

/** @type {(state: State) => boolean} */
export const isDeadlock = ({ standings }) => standings.some(isBlocked) && !standings.some(({ free }) => free);
