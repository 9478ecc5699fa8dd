// Between the window's pixels and the plane. A frame is { view, width, height, mirror }.

import { add, log10, multiply, ratio, subtract, toDigits, toPlaces } from "./decimal.js";

const WIDEST = "1000";
const DEEPEST = "1e-100000";
const ZOOM_DIGITS = 5;
const OFFSET_PLACES = 6;

export const radius = (frame) => Math.min(frame.width, frame.height) / 2;
export const middle = (frame) => [frame.width / 2, frame.height / 2];
export const radians = (degrees) => (degrees * Math.PI) / 180;

function turned([u, v], degrees) {
  const [cos, sin] = [Math.cos(radians(degrees)), Math.sin(radians(degrees))];
  return [u * cos - v * sin, u * sin + v * cos];
}

/** From the centre to a pixel. A pixel always rounds alike, so zooming at it never drifts. */
function reach(frame, [x, y]) {
  const up = (frame.height / 2 - y) * (frame.mirror ? -1 : 1);
  const offset = turned([x - frame.width / 2, up], frame.view.rotation);
  const rounded = offset.map((part) => (part / radius(frame)).toFixed(OFFSET_PLACES));
  return rounded.map((part) => multiply(part, frame.view.zoom));
}

export function toPlane(frame, pixel) {
  return reach(frame, pixel).map((part, axis) => add(frame.view.center[axis], part));
}

/** With no more digits than tell it from the next pixel. */
export function toShortPoint(frame, pixel) {
  const places = Math.ceil(-log10(frame.view.zoom) + Math.log10(radius(frame)) + 0.5);
  return toPlane(frame, pixel).map((part) => toPlaces(part, places));
}

/** `offset` is from the centre, in units of the zoom. */
export function offsetToPixel(frame, offset) {
  const [u, v] = turned(offset, -frame.view.rotation).map((part) => part * radius(frame));
  return [frame.width / 2 + u, frame.height / 2 + (frame.mirror ? v : -v)];
}

export function toPixel(frame, point) {
  const { center, zoom } = frame.view;
  return offsetToPixel(frame, point.map((part, axis) => ratio(subtract(part, center[axis]), zoom)));
}

/** The view in which what lay at `from` lies at `to`, its zoom multiplied by `scale`. */
export function moved(frame, from, to, scale = 1) {
  const zoom = scale === 1 ? frame.view.zoom : scaled(frame.view.zoom, scale);
  const view = { ...frame.view, zoom };
  const held = toPlane(frame, from);
  const center = reach({ ...frame, view }, to).map((part, axis) => subtract(held[axis], part));
  return { ...view, center };
}

function scaled(zoom, scale) {
  const wanted = toDigits(multiply(zoom, scale), ZOOM_DIGITS);
  if (ratio(wanted, WIDEST) > 1) return WIDEST;
  return ratio(wanted, DEEPEST) < 1 ? DEEPEST : wanted;
}
