// Lets the user drive the replay and make moves of their own, by mouse and by keyboard.

import { withdrawChoices } from "./choices.js";
import { all, one, run } from "./page.js";
import { cutIntoStrips, zoom } from "./viewport.js";

/**
 * @typedef {{text: string, tone: string}} Ending
 *
 * @typedef {object} Game What a yard or a Petri net does for the controls. A move goes by its index.
 * @property {string} noun What a move is called.
 * @property {string} invitation What the user can do by hand, if anything.
 * @property {(move: number) => string} describe
 * @property {(moves: number[], verdict?: Ending) => Ending | undefined} show Shows the state after these
 *   moves, and says how play has ended, if it has. The `verdict` is given at the end of the replay.
 */

const MILLISECONDS_PER_MOVE = 700;
const slider = /** @type {HTMLInputElement} */ (one("#slider"));
const traceButtons = all("#trace button");
const last = run.trace.length;
const isOfFormula = all(".formula").length > 0;

/** @type {Game} */
let game;
/** The run so far is this many moves of the trace, followed by the user's own moves. */
let replayed = 0;
/** @type {number[]} */
let own = [];
/** @type {number[]} The user has stepped back over these moves of their own. The next is the last. */
let ahead = [];
/** @type {{replayed: number, own: number[]} | undefined} A jump has dropped these, and Undo gets them back. */
let dropped;
/** @type {number | undefined} */
let timer;
/** A button keeps the focus after a click, but takes Space only from those who have tabbed to it. */
let hasClicked = false;

/** @type {(text: string, tone?: string) => void} */
export function say(text, tone = "") {
  Object.assign(one("#status"), { textContent: text, className: tone });
}

export function update() {
  const moves = [...run.trace.slice(0, replayed), ...own];
  const isAtEnd = replayed === last && !own.length;
  const verdict = isAtEnd && run.ending !== null ? { text: run.ending, tone: run.holds ? "good" : "bad" } : undefined;
  let end = game.show(moves, verdict);
  // A formula's run may end in a deadlock, which does not say what became of the formula.
  if (verdict && end && isOfFormula && !end.text.includes(verdict.text)) end = { ...verdict, text: `${end.text} ${verdict.text}` };
  withdrawChoices();
  say([lastMove(moves), end?.text].join(" ").trim() || invitation(), end?.tone);
  slider.value = String(replayed);
  traceButtons.forEach((button, index) => (button.ariaCurrent = index + 1 === replayed ? "step" : null));
  keepInList(traceButtons[replayed - 1]);
  for (const button of all("#back, #reset")) button.toggleAttribute("disabled", !moves.length);
  one("#undo").toggleAttribute("disabled", !moves.length && !dropped);
  one("#next").toggleAttribute("disabled", replayed === last && !ahead.length);
  one("#end").toggleAttribute("disabled", isAtEnd);
}

/**
 * Scrolls the list of moves to `button`. Unlike `scrollIntoView`, this leaves the page where it is.
 * @type {(button?: HTMLElement) => void}
 */
function keepInList(button) {
  if (!button) return;
  const list = one("#trace-window");
  const [outer, inner] = [list.getBoundingClientRect(), button.getBoundingClientRect()];
  list.scrollTop += Math.min(inner.top - outer.top, 0) + Math.max(inner.bottom - outer.bottom, 0);
}

/** @type {(text: string) => string} */
const capitalised = (text) => text[0].toUpperCase() + text.slice(1);

function invitation() {
  const ways = [last ? "press Play to watch the run" : "", game.invitation].filter(Boolean);
  return `${capitalised(ways.join(", or ") || "this is the start")}.`;
}

/** @type {(moves: number[]) => string} */
function lastMove(moves) {
  if (!moves.length) return "";
  const which = own.length ? `Your ${game.noun} ${own.length}` : `${capitalised(game.noun)} ${replayed} of ${last}`;
  return `${which}: ${game.describe(moves[moves.length - 1])}.`;
}

/** @type {(count: number) => void} */
function replayTo(count) {
  if (own.length || ahead.length) dropped = { replayed, own: [...own, ...ahead.reverse()] };
  [replayed, own, ahead] = [Math.max(0, Math.min(last, count)), [], []];
  if (replayed === last) pause();
  update();
}

function stepBack() {
  if (!own.length) return replayTo(replayed - 1);
  ahead.push(...own.splice(-1));
  update();
}

function stepOn() {
  if (!ahead.length) return replayed < last ? replayTo(replayed + 1) : undefined;
  own.push(...ahead.splice(-1));
  update();
}

function undo() {
  if (!dropped) return stepBack();
  [{ replayed, own }, dropped] = [dropped, undefined];
  update();
}

function pause() {
  clearInterval(timer);
  timer = undefined;
  one("#play").textContent = "Play";
}

function playOrPause() {
  if (timer !== undefined || !last) return pause();
  timer = window.setInterval(() => replayTo(replayed + 1), MILLISECONDS_PER_MOVE);
  one("#play").textContent = "Pause";
  replayTo(replayed === last ? 0 : replayed + 1);
}

/** @type {(move: number) => void} */
export function makeMove(move) {
  own.push(move);
  [ahead, dropped] = [[], undefined];
  update();
}

/**
 * Returns a function that pauses the replay, and then does `action`.
 * @type {(action: () => void) => () => void}
 */
export const paused = (action) => () => {
  pause();
  action();
};

/** @type {Record<string, () => void>} */
const actions = {
  play: playOrPause,
  back: paused(stepBack),
  next: paused(stepOn),
  end: paused(() => replayTo(last)),
  undo: paused(undo),
  reset: paused(() => replayTo(0)),
  smaller: () => zoom(1 / 1.3),
  larger: () => zoom(1.3),
};

/** @type {Record<string, string | undefined>} */
const shortcuts = { u: "undo", U: "undo", Backspace: "undo", Home: "reset", ArrowLeft: "back", ArrowRight: "next", "-": "smaller", "+": "larger", "=": "larger" };
Object.assign(shortcuts, { " ": "play" }, last && { End: "end" });

/** @type {(event: KeyboardEvent) => void} */
function onKey(event) {
  const { key, altKey, ctrlKey, metaKey } = event;
  const target = /** @type {HTMLElement} */ (event.target);
  hasClicked &&= key !== "Tab";
  const presses = key === "Enter" || (key === " " && !hasClicked);
  if (altKey || ctrlKey || metaKey || (presses && target.matches("button"))) return;
  if (key === "Escape") return withdrawChoices();
  if (/^[1-9]$/.test(key)) return all("#routes button")[Number(key) - 1]?.click();
  const action = presses && target.matches("[role=button]") ? () => target.dispatchEvent(new Event("click")) : actions[shortcuts[key] ?? ""];
  if (!action) return;
  event.preventDefault();
  action();
}

/** Paper has no Play button, so a page that is still at its start prints the end of its run. */
function preparePrint() {
  const isAtStart = !replayed && !own.length;
  pause();
  if (isAtStart) replayed = last;
  update();
  if (isAtStart && one("#status").textContent === invitation()) say("This is the start.");
  cutIntoStrips();
  const restore = () => {
    one("#strips").replaceChildren();
    if (isAtStart) replayed = 0;
    update();
  };
  addEventListener("afterprint", restore, { once: true });
}

/** @type {(given: Game) => void} */
export function start(given) {
  game = given;
  for (const [id, action] of Object.entries(actions)) one(`#${id}`).addEventListener("click", action);
  slider.addEventListener("input", paused(() => replayTo(slider.valueAsNumber)));
  traceButtons.forEach((button, index) => button.addEventListener("click", paused(() => replayTo(index + 1))));
  addEventListener("pointerdown", () => (hasClicked = true));
  addEventListener("keydown", onKey);
  addEventListener("beforeprint", preparePrint);
  update();
}
