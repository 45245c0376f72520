// The parts of the page, and its data. Names only ever reach it as text.

/** @type {(selector: string) => HTMLElement[]} */
export const all = (selector) => /** @type {HTMLElement[]} */ ([...document.querySelectorAll(selector)]);

/** @type {(selector: string, parent?: ParentNode) => HTMLElement} */
export function one(selector, parent = document) {
  const found = parent.querySelector(selector);
  if (!found) throw new Error(`the page has no ${selector}`);
  return /** @type {HTMLElement} */ (found);
}

/** @type {(parent: Element, name: string, attributes: Record<string, string | number>) => Element} */
export function draw(parent, name, attributes) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, String(value));
  return parent.appendChild(element);
}

/**
 * @typedef {[number, number]} Point
 *
 * @typedef {object} Run
 * @property {number[]} trace The moves to replay.
 * @property {string | null} ending What to say at the end of them, if there is a run.
 * @property {boolean | null} holds The verdict that they show.
 */

/** @type {{run: Run, subject: any}} The subject is the data of a yard or of a Petri net. */
export const { run, subject } = JSON.parse(one("#data").textContent ?? "");

export const prefersStill = () => matchMedia("(prefers-reduced-motion: reduce)").matches;

/** @type {(names: string[], type?: Intl.ListFormatType) => string} */
export const listed = (names, type = "conjunction") => new Intl.ListFormat("en-GB", { type }).format(names);

/** @type {(names: string[]) => string[]} */
export const firstFew = (names) => (names.length > 4 ? [...names.slice(0, 3), `${names.length - 3} more`] : names);

/**
 * Sets a text that may be cut short, so that its row keeps its height. Pointing at it shows it whole.
 * @type {(element: HTMLElement, text: string) => void}
 */
export function setClipped(element, text) {
  element.textContent = element.title = text;
}

/** @type {(element: HTMLElement, point: (on: boolean) => void) => void} */
export function whilePointedAt(element, point) {
  for (const type of ["pointerenter", "focusin"]) element.addEventListener(type, () => point(true));
  for (const type of ["pointerleave", "focusout"]) element.addEventListener(type, () => point(false));
}
