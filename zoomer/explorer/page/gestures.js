// The pointer on the picture: wheel, drag, box, pinch and click.

import { middle, moveView, radius, toShortPoint } from "./geometry.js";
import { addCorner, cornerAt, moveCorner } from "./ifs.js";
import { marks, redraw } from "./overlay.js";
import { isPreviewing, pickJulia, probe } from "./probe.js";
import { frame, isFramed, videoExtent } from "./framing.js";
import { commit, state, withView } from "./store.js";
import { $ } from "./ui.js";

/** @import { Gesture, Keys, Pixel } from "./types.js" */

const DOUBLINGS_A_PIXEL = 1 / 240;
const PINCH_GAIN = 4; // A touchpad's pinch comes as small wheel turns with Ctrl.
const WHEEL_PIXELS = [1, 40, 400]; // By deltaMode: pixels, lines, pages.
const CLICK_SLACK = 5;

/** @param {MouseEvent} event */
const pixelOf = (event) => [event.clientX, event.clientY];

/**
 * @param {Pixel} pixel
 * @param {Pixel} other
 */
const apart = ([a, b], [c, d]) => Math.hypot(a - c, b - d);

/**
 * @param {Pixel} pixel
 * @param {Pixel} other
 */
const between = ([a, b], [c, d]) => [(a + c) / 2, (b + d) / 2];

const pressed = new Map();
/** @type {Keys | null} */
let drag = null;

/**
 * @param {Pixel} from
 * @param {Pixel} to
 * @param {number} scale
 * @param {Gesture} [gesture]
 */
export function move(from, to, scale, gesture) {
  commit(withView(moveView(frame(), from, to, scale)), gesture);
}

/** @param {Pixel} pixel */
export function click(pixel) {
  if (state.mode === "ifs") addCorner(pixel);
  else if (isPreviewing()) pickJulia(toShortPoint(frame(), pixel));
}

/** @param {WheelEvent} event */
function onWheel(event) {
  event.preventDefault();
  const turned = event.deltaY * WHEEL_PIXELS[event.deltaMode] * (event.ctrlKey ? PINCH_GAIN : 1);
  const doublings = Math.max(-4, Math.min(4, turned * DOUBLINGS_A_PIXEL));
  if (doublings) move(pixelOf(event), pixelOf(event), 2 ** doublings, "wheel");
}

/** @param {PointerEvent} event */
function onDown(event) {
  const start = pixelOf(event);
  $("#stage").setPointerCapture(event.pointerId);
  pressed.set(event.pointerId, start);
  if (pressed.size > 1) drag = { isMoving: true };
  else drag = { start, isBox: event.shiftKey || event.button === 2, corner: cornerAt(start) };
}

/** @param {Pixel} pixel */
function hover(pixel) {
  Object.assign(marks, { pointer: pixel, crosshair: false });
  $("#stage").classList.toggle("on-corner", Boolean(cornerAt(pixel)));
  redraw();
  probe();
}

/** @param {PointerEvent} event */
function onMove(event) {
  const [from, to] = [pressed.get(event.pointerId), pixelOf(event)];
  if (!from) return hover(to);
  drag.isMoving ||= apart(drag.start, to) > CLICK_SLACK;
  if (!drag.isMoving) return;
  pressed.set(event.pointerId, to);
  const [, other] = [...pressed].find(([id]) => id !== event.pointerId) ?? [];
  if (other) pinch(from, to, other);
  else if (drag.isBox) marks.box = [drag.start, to];
  else if (drag.corner) moveCorner(drag.corner, to, drag);
  else move(from, to, 1, drag);
  redraw();
}

/**
 * @param {Pixel} from
 * @param {Pixel} to
 * @param {Pixel} other
 */
function pinch(from, to, other) {
  const scale = Math.max(1, apart(from, other)) / Math.max(1, apart(to, other));
  move(between(from, other), between(to, other), scale, drag);
}

/** @param {Pixel[]} parts */
function zoomToBox([a, b]) {
  const [width, height] = isFramed()
    ? videoExtent().map((half) => 2 * half * radius(frame()))
    : [innerWidth, innerHeight];
  const scale = Math.max(Math.abs(a[0] - b[0]) / width, Math.abs(a[1] - b[1]) / height);
  if (apart(a, b) > CLICK_SLACK) move(between(a, b), middle(frame()), scale);
}

/** @param {PointerEvent} event */
function onUp(event) {
  if (!pressed.delete(event.pointerId)) return;
  const { box } = marks;
  marks.box = null;
  redraw();
  if (event.type === "pointercancel") return;
  if (box) return zoomToBox(box);
  if (drag.isMoving || event.button !== 0) return;
  // A finger cannot hover: its tap previews, and a tap on the preview picks.
  if (event.pointerType === "touch" && state.mode !== "ifs") hover(pixelOf(event));
  else click(pixelOf(event));
}

export function startGestures() {
  /** @type {HTMLElement} */
  const stage = $("#stage");
  stage.addEventListener("wheel", onWheel, { passive: false });
  stage.addEventListener("pointerdown", onDown);
  stage.addEventListener("pointermove", onMove);
  stage.addEventListener("pointerup", onUp);
  stage.addEventListener("pointercancel", onUp);
  stage.addEventListener("contextmenu", (event) => event.preventDefault());
}
