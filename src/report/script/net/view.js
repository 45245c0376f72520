// Shows a marking in the diagram and in the lists.

import { all, draw, one, prefersStill, setClipped, subject } from "../page.js";
import { showOverview } from "../viewport.js";

/** @import { Net } from "./rules.js" */

/** @type {Net} */
export const net = subject;
export const [circles, boxes] = [all(".place"), all(".transition")];
export const [placeRows, transitionRows] = [all("#places li"), all("#transitions li")];
const arcs = all(".arc").map((element) => ({ element, circle: Number(element.dataset.place), box: Number(element.dataset.transition) }));

/** @type {(nodes: HTMLElement[], members: {node?: number}[]) => number[][]} */
function byNode(nodes, members) {
  const groups = nodes.map(() => /** @type {number[]} */ ([]));
  members.forEach(({ node }, member) => groups[node ?? -1]?.push(member));
  return groups;
}

/** Each circle stands for these places, and each box for these transitions. */
export const [placesOf, transitionsOf] = [byNode(circles, net.places), byNode(boxes, net.transitions)];
const naturally = new Intl.Collator("en", { numeric: true });
for (const places of placesOf) places.sort((a, b) => naturally.compare(net.places[a].name, net.places[b].name));

/** @type {(count: number) => string} */
export const tokens = (count) => (count === 1 ? "1 token" : `${count ? count.toLocaleString("en") : "no"} tokens`);

/** @type {(marking: number[]) => void} */
export function showMarking(marking) {
  circles.forEach((circle, node) => {
    const held = placesOf[node].filter((place) => marking[place]);
    const count = held.reduce((sum, place) => sum + marking[place], 0);
    const digits = one(".tokens", circle);
    digits.textContent = ["", "●", "●●"][count] ?? String(count);
    digits.style.fontSize = `${Math.min(12, 38 / String(count).length)}px`;
    placeRows[node].classList.toggle("marked", count > 0);
    const [label, standing] = [circle.querySelector(".colours"), one(".standing", placeRows[node])];
    if (!label) return setClipped(standing, tokens(count));
    const colours = held.map((place) => `${marking[place] > 1 ? `${marking[place]}\`` : ""}${net.places[place].colour ?? "()"}`).join(", ");
    const [letters, room] = [[...colours], Number(label.getAttribute("data-letters"))];
    label.textContent = letters.length > room ? `${letters.slice(0, room - 1).join("")}…` : colours;
    standing.classList.add("coloured");
    setClipped(standing, colours || tokens(0));
    one("title", circle).textContent = placeRows[node].textContent;
  });
  const marked = circles.filter((_, node) => placeRows[node].matches(".marked")).map((circle) => one(".shape", circle));
  showOverview(marked.map((shape) => ({ at: [Number(shape.getAttribute("cx")), Number(shape.getAttribute("cy"))], colour: "var(--text)" })));
}

/**
 * Gives the class `name` to a box, to some circles, and to the arcs between them, and takes it from all else.
 * Where either is left out, all the arcs of the other are marked.
 * @type {(name: string, box?: number, marked?: (number | undefined)[]) => void}
 */
export function mark(name, box, marked) {
  boxes.forEach((element, node) => element.classList.toggle(name, node === box));
  circles.forEach((element, node) => element.classList.toggle(name, marked?.includes(node) ?? false));
  for (const arc of arcs) {
    arc.element.classList.toggle(name, box === undefined ? (marked?.includes(arc.circle) ?? false) : arc.box === box && (marked?.includes(arc.circle) ?? true));
  }
}

/** Lets a token run along each arc that has just fired: first into the transition, and then out of it. */
export function flow() {
  if (prefersStill()) return;
  for (const arc of all(".arc.fired:not(.inhibit)")) {
    const path = `M${one("polyline", arc).getAttribute("points")}`;
    const token = draw(one(".nodes"), "circle", { class: "token", r: 5, style: `offset-path: path("${path}"); opacity: 0` });
    const timing = { duration: 220, delay: arc.matches(".give") ? 220 : 0 };
    token.animate({ offsetDistance: ["0%", "100%"], opacity: [1, 1] }, timing).onfinish = () => token.remove();
  }
}
