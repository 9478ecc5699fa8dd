// The picture. Recent ones are kept with their views, so that a gesture can move them at once.

import { ratio } from "./decimal.js";
import { frame, windowView } from "./framing.js";
import { radius, stepInPlane, stepInWindow, toPixel } from "./geometry.js";
import { isDrawable } from "./scenes.js";
import { plane, state, subscribe } from "./store.js";
import { $, oncePerFrame, windowContext } from "./ui.js";

/** @import { Layer, View } from "./types.js" */

const KEPT = 5;
const LARGEST_SCALE = 1e5;

/** @type {Layer[]} */
let layers = [];

/**
 * `isSharp` says that it has a sample for every pixel, so that nothing older can add to it.
 * @param {Layer} layer
 * @param {boolean} isSharp
 */
export function addLayer(layer, isSharp) {
  /** @type {(old: Layer) => boolean} */
  const helps = (old) => {
    const isCoarser = scaleOf(old) > 1.01 * scaleOf(layer);
    return old.look === layer.look && (isCoarser ? old.view !== layer.view : !isSharp);
  };
  const ranked = layers.filter(helps).sort((a, b) => worth(b) - worth(a));
  keepOnly([...ranked.slice(0, KEPT - 1), layer]);
  draw();
}

/** @param {Layer[]} kept */
function keepOnly(kept) {
  for (const layer of layers) if (!kept.includes(layer)) layer.bitmap.close();
  layers = kept;
}

/**
 * The window's pixels to one of the layer's.
 * @param {Layer} layer
 */
function scaleOf({ view, bitmap }) {
  return (ratio(view.zoom, plane().view.zoom) * radius(frame())) / radius(bitmap);
}

/**
 * About how many of its pixels are of use in the window.
 * @param {Layer} layer
 */
function worth(layer) {
  const scale = scaleOf(layer);
  const [x, y] = toPixel(frame(), layer.view.center);
  /** @type {(at: number, side: number, limit: number) => number} */
  const overlap = (at, side, limit) =>
    Math.max(0, Math.min(limit, at + (side * scale) / 2) - Math.max(0, at - (side * scale) / 2));
  const { width, height } = layer.bitmap;
  const area = overlap(x, width, innerWidth) * overlap(y, height, innerHeight);
  return area / Math.max(1, scale) ** 2 || 0;
}

/**
 * Whether it fills the window, so that nothing under it need be drawn.
 * @param {Layer} layer
 * @param {number} scale
 */
function covers({ view, bitmap }, scale) {
  if (view === windowView()) return true;
  /** @type {(of: View) => string} */
  const shape = (of) => [of.rotation, of.stretch, of.stretch_angle].join();
  if (shape(view) !== shape(plane().view) || !(scale < LARGEST_SCALE)) return false;
  const [x, y] = toPixel(frame(), view.center);
  /** @type {(at: number, side: number, limit: number) => boolean} */
  const spans = (at, side, limit) => Math.max(at, limit - at) <= (side * scale) / 2;
  return spans(x, bitmap.width, innerWidth) && spans(y, bitmap.height, innerHeight);
}

function draw() {
  const context = windowContext($("#picture"));
  const { background = "#000" } = state.settings.color;
  context.fillStyle = state.mode === "ifs" ? background : "#07090f";
  context.fillRect(0, 0, innerWidth, innerHeight);
  const scaled = layers.map((layer) => ({ layer, scale: scaleOf(layer) }));
  scaled.sort((a, b) => b.scale - a.scale);
  const covering = Math.max(0, scaled.findLastIndex(({ layer, scale }) => covers(layer, scale)));
  for (const { layer, scale } of scaled.slice(covering)) {
    if (scale < LARGEST_SCALE) drawLayer(context, layer);
  }
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Layer} layer
 */
function drawLayer(context, { view, bitmap }) {
  const now = frame();
  const place = toPixel(now, view.center);
  if (!place.every(Number.isFinite)) return;
  const own = { view, mirror: now.mirror, width: bitmap.width, height: bitmap.height };
  const unit = ratio(view.zoom, now.view.zoom);
  const [a, b] = stepInWindow(now, stepInPlane(own, [unit, 0]));
  const [c, d] = stepInWindow(now, stepInPlane(own, [0, unit]));
  context.save();
  context.transform(a, b, c, d, place[0], place[1]);
  context.drawImage(bitmap, -bitmap.width / 2, -bitmap.height / 2);
  context.restore();
}

export function startStage() {
  const redraw = oncePerFrame(draw);
  subscribe((before) => {
    if (before?.mode !== state.mode || !isDrawable(state)) keepOnly([]);
    redraw();
  });
  addEventListener("resize", redraw);
}
