// Shows a state in the diagram and in the lists.

import { all, draw, listed, one, prefersStill, setClipped } from "../page.js";
import { bringIntoSight, showOverview } from "../viewport.js";
import { isBlocked, targetOf } from "./rules.js";
import { badges, gateOf, linkBetween, pathBetween, placeTrains, sectionRows, trainRows, yard } from "./tracks.js";
import { drawWaits } from "./waits.js";
import { standingText } from "./words.js";

/** @import { Placement } from "./tracks.js" */
/** @import { State } from "./rules.js" */

const tracks = all(".track");
const stopCaptions = all(".endpoint text");
/** @type {{state: State, placements: Placement[]} | undefined} */
let shown;

/**
 * Shows `state`. The blocked trains for which `explains` is true get arrows. The `culprits` are marked.
 * @type {(state: State, explains: (train: number) => boolean, culprits: number[]) => void}
 */
export function show(state, explains, culprits) {
  const placements = placeTrains(state, shown?.placements);
  const waiting = [...badges.keys()].filter((train) => isBlocked(state.standings[train]) && explains(train));
  for (const layer of all("#bodies, #cars")) layer.replaceChildren();
  state.standings.forEach((standing, train) => {
    const [badge, { front }, text] = [badges[train], placements[train], standingText(yard, state, train)];
    if (front) badge.setAttribute("transform", `translate(${front.join(" ")})`);
    badge.classList.toggle("gone", !front);
    badge.classList.toggle("free", standing.free);
    one("title", badge).textContent = `${yard.trains[train].name} ${standingText(yard, state, train, true)}`;
    trainRows[train].classList.toggle("blocked", waiting.includes(train));
    trainRows[train].classList.toggle("culprit", culprits.includes(train));
    setClipped(one(".standing", trainRows[train]), text);
    drawBody(state, train, placements[train]);
  });
  drawWaits(state, placements, waiting);
  showSections(state);
  showCaptions(state);
  showOverview(placements.flatMap(({ front: at }, train) => (at ? [{ at, colour: yard.trains[train].colour, ringed: waiting.includes(train) }] : [])));
  const moved = [...badges.keys()].filter((train) => shown && shown.state.standings[train].position !== state.standings[train].position);
  for (const train of moved) badges[train].getAnimations().forEach((animation) => animation.cancel());
  const inside = waiting.filter((train) => state.standings[train].position.stop !== undefined);
  const focus = culprits[0] ?? (moved.length === 1 ? moved[0] : (inside[0] ?? waiting[0] ?? moved[0]));
  if (focus !== undefined && placements[focus].front) bringIntoSight(badges[focus]);
  const before = shown;
  shown = { state, placements };
  if (before && moved.length === 1 && !prefersStill()) glide(moved[0], [before, shown]);
}

/**
 * Draws the part of a long train that follows its front.
 * @type {(state: State, train: number, placement: Placement) => void}
 */
function drawBody(state, train, { berths }) {
  const [{ body, links }, { name, colour }] = [state.standings[train].position, yard.trains[train]];
  for (const { ends, path } of links.map((link) => yard.links[link])) {
    const points = [berths.get(ends[0]), ...path.slice(1, -1), berths.get(ends[1])];
    draw(one("#bodies"), "path", { d: `M${points.join(" ")}`, stroke: colour });
  }
  for (const stop of body) {
    const [x, y] = berths.get(stop) ?? yard.stops[stop].at;
    const car = draw(one("#cars"), "rect", { x: x - 11, y: y - 8, width: 22, height: 16, rx: 5, fill: colour });
    draw(car, "title", {}).textContent = name;
  }
}

/**
 * Names each stop that stands for several endpoints after the one that a train holds.
 * @type {(state: State) => void}
 */
function showCaptions({ loads }) {
  const members = yard.stops.map(() => /** @type {number[]} */ ([]));
  yard.places.forEach(({ stop }, place) => members[stop ?? -1]?.push(place));
  yard.stops.forEach(({ captions }, stop) => {
    if (captions.length > 1) stopCaptions[stop].textContent = captions[members[stop].findIndex((place) => loads[place])] ?? captions[0];
  });
}

/** @type {(state: State) => void} */
function showSections({ loads, holders }) {
  sectionRows.forEach((row, section) => {
    const place = yard.endpoints + section;
    const [count, limit] = [loads[place], yard.places[place].capacity];
    row.classList.toggle("full", count >= limit);
    one(".bar span", row).style.width = `${limit ? (100 * count) / limit : 100}%`;
    one(".count", row).textContent = `${count} of ${limit}`;
    setClipped(one("small", row), `counts ${listed(holders[place].map((train) => yard.trains[train].name)) || "no train"}`);
  });
}

/**
 * Lets a train that has made one move run along its track, from the first scene to the second.
 * @type {(train: number, scenes: {state: State, placements: Placement[]}[]) => void}
 */
function glide(train, scenes) {
  const [from, to] = scenes.map(({ state }) => state.standings[train].position.stop);
  const [start = gateOf(to), end = gateOf(from)] = scenes.map(({ placements }) => placements[train].front);
  if (!start || !end) return;
  const path = [start, ...(pathBetween(from, to)?.slice(1, -1) ?? []), end];
  const frames = path.map(([x, y]) => ({ transform: `translate(${x}px, ${y}px)`, visibility: "visible" }));
  badges[train].animate(frames, { duration: 350, easing: "ease-in-out" });
}

/**
 * Marks one train and the tracks of its mission, or none.
 * @type {(train?: number) => void}
 */
export function markMission(train) {
  badges.forEach((badge, index) => badge.classList.toggle("found", index === train));
  for (const track of tracks) track.classList.remove("marked");
  for (const { stop, moves } of train === undefined ? [] : yard.trains[train].positions) {
    for (const move of moves) tracks[linkBetween(stop, targetOf(yard, move).stop) ?? -1]?.classList.add("marked");
  }
}

/**
 * Marks the stops where one section counts a train, and the trains that it ever counts.
 * @type {(state: State, section?: number) => void}
 */
export function markSection(state, section) {
  const place = section === undefined ? -1 : yard.endpoints + section;
  const covered = new Set();
  yard.trains.forEach(({ positions }, train) => {
    const counted = place < 0 ? [] : positions.filter(({ claims }) => claims.some(([claimed]) => claimed === place));
    for (const { stop } of counted) covered.add(stop);
    for (const element of [badges[train], trainRows[train]]) element.classList.toggle("covered", counted.length > 0);
    trainRows[train].classList.toggle("counted", state.holders[place]?.includes(train) ?? false);
  });
  all(".endpoint").forEach((endpoint, stop) => endpoint.classList.toggle("covered", covered.has(stop)));
  document.body.classList.toggle("pointing", section !== undefined);
}
