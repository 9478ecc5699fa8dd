// Between the window's pixels and the plane.

import { add, log10, multiply, ratio, subtract, toDigits, toPlaces } from "./decimal.js";

/** @import { Frame, Pixel, Point, View } from "./types.js" */

const WIDEST = "1000";
const DEEPEST = "1e-100000";
const ZOOM_DIGITS = 5;
const OFFSET_PLACES = 6;

/** @param {{width: number, height: number, unit?: number}} frame */
export const radius = (frame) => frame.unit ?? Math.min(frame.width, frame.height) / 2;

/** @param {Frame} frame */
export const middle = (frame) => frame.origin ?? [frame.width / 2, frame.height / 2];

/** @param {number} degrees */
const radians = (degrees) => (degrees * Math.PI) / 180;

/**
 * @param {number[]} vector
 * @param {number} degrees
 */
function rotate([u, v], degrees) {
  const [cos, sin] = [Math.cos(radians(degrees)), Math.sin(radians(degrees))];
  return [u * cos - v * sin, u * sin + v * cos];
}

/**
 * @param {number[]} vector
 * @param {number} factor
 * @param {number} degrees
 */
function stretch(vector, factor, degrees) {
  if (factor === 1) return vector;
  const [along, across] = rotate(vector, -degrees);
  return rotate([along * factor, across / factor], degrees);
}

/**
 * The further digits that a stretched view needs.
 * @param {View} view
 */
export const stretchDigits = (view) => Math.ceil(Math.abs(Math.log10(view.stretch)));

/**
 * A step in the window as one in the plane, in units of the zoom.
 * @param {Frame} frame
 * @param {number[]} step
 */
export function stepInPlane({ view, mirror, ...size }, [right, down]) {
  const turned = rotate([right, mirror ? down : -down], view.rotation);
  return stretch(turned, view.stretch, view.stretch_angle).map((part) => part / radius(size));
}

/**
 * The inverse of `stepInPlane`.
 * @param {Frame} frame
 * @param {number[]} step
 */
export function stepInWindow({ view, mirror, ...size }, step) {
  const [u, v] = rotate(stretch(step, 1 / view.stretch, view.stretch_angle), -view.rotation);
  return [u * radius(size), (mirror ? v : -v) * radius(size)];
}

/**
 * From the centre to a pixel. A pixel always rounds alike, so zooming at it never drifts.
 * @param {Frame} frame
 * @param {Pixel} pixel
 */
function offsetOf(frame, [x, y]) {
  const places = OFFSET_PLACES + stretchDigits(frame.view);
  const step = stepInPlane(frame, [x - middle(frame)[0], y - middle(frame)[1]]);
  return step.map((part) => multiply(part.toFixed(places), frame.view.zoom));
}

/**
 * @param {Frame} frame
 * @param {Pixel} pixel
 */
export function toPlane(frame, pixel) {
  return offsetOf(frame, pixel).map((part, axis) => add(frame.view.center[axis], part));
}

/**
 * With no more digits than tell it from the next pixel.
 * @param {Frame} frame
 * @param {Pixel} pixel
 */
export function toShortPoint(frame, pixel) {
  const places = Math.ceil(-log10(frame.view.zoom) + Math.log10(radius(frame)) + 0.5);
  return toPlane(frame, pixel).map((part) => toPlaces(part, places + stretchDigits(frame.view)));
}

/**
 * `offset` is from the centre, in units of the zoom.
 * @param {Frame} frame
 * @param {number[]} offset
 */
export function offsetToPixel(frame, offset) {
  const [right, down] = stepInWindow(frame, offset);
  return [middle(frame)[0] + right, middle(frame)[1] + down];
}

/**
 * @param {Frame} frame
 * @param {Point} point
 */
export function toPixel(frame, point) {
  const { center, zoom } = frame.view;
  return offsetToPixel(frame, point.map((part, axis) => ratio(subtract(part, center[axis]), zoom)));
}

/**
 * The view in which what lay at `from` lies at `to`, its zoom multiplied by `scale`.
 * @param {Frame} frame
 * @param {Pixel} from
 * @param {Pixel} to
 * @param {number} [scale]
 */
export function moveView(frame, from, to, scale = 1) {
  const zoom = scale === 1 ? frame.view.zoom : scaleZoom(frame.view.zoom, scale);
  const view = { ...frame.view, zoom };
  const held = toPlane(frame, from);
  const center = offsetOf({ ...frame, view }, to).map((part, axis) => subtract(held[axis], part));
  return { ...view, center };
}

/**
 * @param {string} zoom
 * @param {number} scale
 */
export function scaleZoom(zoom, scale) {
  const wanted = toDigits(multiply(zoom, scale), ZOOM_DIGITS);
  if (ratio(wanted, WIDEST) > 1) return WIDEST;
  return ratio(wanted, DEEPEST) < 1 ? DEEPEST : wanted;
}
