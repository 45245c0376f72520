// Scrolls and zooms the diagram, keeps the overview of a large one in step with it, and cuts it up for paper.

import { all, draw, one, prefersStill } from "./page.js";

/** @import { Point } from "./page.js" */

const frame = one("#window");
const diagram = one(".diagram");
const overview = one("#overview");
const [left, top, width, height] = (diagram.getAttribute("viewBox") ?? "").split(" ").map(Number);
draw(overview, "path", { d: all(".diagram polyline").map((line) => `M${line.getAttribute("points")}`).join("") });
const dots = draw(overview, "g", {});
const outline = draw(overview, "rect", {});

function updateOutline() {
  const { scrollLeft, scrollTop, scrollWidth, scrollHeight, clientWidth, clientHeight } = frame;
  overview.classList.toggle("needed", scrollWidth > 1.1 * clientWidth);
  const box = {
    x: left + (width * scrollLeft) / scrollWidth,
    y: top + (height * scrollTop) / scrollHeight,
    width: (width * clientWidth) / scrollWidth,
    height: (height * clientHeight) / scrollHeight,
  };
  for (const [key, value] of Object.entries(box)) outline.setAttribute(key, String(value || 0));
}

/**
 * Scrolls so that the middle of the window is at these fractions of the diagram's width and height.
 * @type {(x: number, y: number) => void}
 */
function centreOn(x, y) {
  frame.scrollTo(x * frame.scrollWidth - frame.clientWidth / 2, y * frame.scrollHeight - frame.clientHeight / 2);
}

/**
 * Shows some dots in the overview. Those that are `ringed` get a red ring.
 * @type {(marks: {at: Point, colour: string, ringed?: boolean}[]) => void}
 */
export function showOverview(marks) {
  dots.replaceChildren();
  for (const { at, colour, ringed } of marks) {
    if (ringed) draw(dots, "path", { d: `M${at}h0`, style: "stroke: var(--bad); stroke-width: 12" });
    draw(dots, "path", { d: `M${at}h0`, style: `stroke: ${colour}; stroke-width: 7` });
  }
}

/**
 * Centres the window on `element`, unless that is well in sight already.
 * @type {(element: Element) => void}
 */
export function bringIntoSight(element) {
  const [outer, inner] = [frame.getBoundingClientRect(), element.getBoundingClientRect()];
  const [dx, dy] = [inner.left + inner.right - outer.left - outer.right, inner.top + inner.bottom - outer.top - outer.bottom];
  frame.scrollBy({
    left: Math.abs(dx) > outer.width - 220 ? dx / 2 : 0,
    top: Math.abs(dy) > outer.height - 140 ? dy / 2 : 0,
    behavior: prefersStill() ? "instant" : "smooth",
  });
}

/**
 * Scales the diagram around the middle of the window. It never shrinks further than to fit.
 * @type {(factor: number) => void}
 */
export function zoom(factor) {
  const x = (frame.scrollLeft + frame.clientWidth / 2) / frame.scrollWidth;
  const y = (frame.scrollTop + frame.clientHeight / 2) / frame.scrollHeight;
  const least = Math.min(frame.clientWidth, width / 2, (0.7 * innerHeight * width) / height);
  diagram.style.width = `${Math.max(least, Math.min(3 * width, factor * diagram.getBoundingClientRect().width))}px`;
  centreOn(x, y);
  updateOutline();
}

/** Copies the diagram as it is now into strips, each of which is still legible at the width of a sheet. */
export function cutIntoStrips() {
  const [widest, overlap] = [Math.max(1200, 1.5 * height), 80];
  // A drawing that is only a little too wide reads better shrunk than cut.
  const count = width < 1.3 * widest ? 1 : Math.ceil(width / widest);
  const length = (width + overlap * (count - 1)) / count;
  for (let index = 0; index < count; index++) {
    const strip = one("#strips").appendChild(/** @type {HTMLElement} */ (diagram.cloneNode(true)));
    strip.setAttribute("viewBox", [left + index * (length - overlap), top, length, height].join(" "));
    strip.setAttribute("width", String(length));
    strip.style.cssText = `width: min(100%, ${length}px, 190mm * ${length / height})`;
  }
}

/** A press that moves farther than this many pixels is a drag, and no click. */
const SLACK = 5;
/** @type {{x: number, y: number, isDrag: boolean} | undefined} */
let grip;
// A finger scrolls the window by itself.
diagram.addEventListener("pointerdown", ({ pointerType, button, clientX, clientY }) => {
  if (pointerType !== "touch" && !button) grip = { x: clientX + frame.scrollLeft, y: clientY + frame.scrollTop, isDrag: false };
});
diagram.addEventListener("pointermove", ({ buttons, pointerId, clientX, clientY }) => {
  if (!grip || !buttons) return;
  const [x, y] = [grip.x - clientX, grip.y - clientY];
  grip.isDrag ||= Math.hypot(x - frame.scrollLeft, y - frame.scrollTop) > SLACK;
  if (!grip.isDrag) return;
  // The capture also keeps the click that ends the drag from whatever was under the pointer.
  diagram.setPointerCapture(pointerId);
  frame.scrollTo(x, y);
});
addEventListener("pointerup", () => (grip = undefined));
for (const type of /** @type {const} */ (["pointerdown", "pointermove"])) {
  overview.addEventListener(type, ({ buttons, clientX, clientY }) => {
    const box = overview.getBoundingClientRect();
    if (buttons) centreOn((clientX - box.left) / box.width, (clientY - box.top) / box.height);
  });
}
frame.addEventListener("scroll", updateOutline);
addEventListener("resize", updateOutline);
updateOutline();
