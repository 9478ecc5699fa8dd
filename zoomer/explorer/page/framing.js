// Where the view lies in the window. With the timeline open, the video's whole frame is in sight.

import { scaleZoom, toPlane } from "./geometry.js";
import { plane, state } from "./store.js";
import { $ } from "./ui.js";

/** @import { Frame, State, View } from "./types.js" */

const MARGIN = 8;
const MOST_OVERFLOW = 1.2; // A frame that is further out of the window is fitted at all times.

/** @type {{left: number, top: number, width: number, height: number}} */
let free = { left: 0, top: 0, width: innerWidth, height: innerHeight };

/**
 * Half the video's width and height, in zooms.
 * @param {State} [of]
 */
export function videoExtent(of = state) {
  const size = String(of.settings.size ?? "1280x720").split("x").map(Number);
  return size.map((side) => side / Math.min(...size));
}

/** @param {State} [of] */
export function isFramed(of = state) {
  const [across, up] = videoExtent(of).map((half) => half * Math.min(innerWidth, innerHeight));
  const overflow = Math.max(across / innerWidth, up / innerHeight);
  return !$("#timeline").hidden || Boolean(of.settings.size && overflow > MOST_OVERFLOW);
}

/**
 * @param {State} [of]
 * @returns {Frame}
 */
export function frame(of = state) {
  const [view, mirror] = [plane(of).view, Boolean(of.settings.mirror)];
  const whole = { view, width: innerWidth, height: innerHeight, mirror };
  if (!isFramed(of)) return whole;
  const [across, up] = videoExtent(of);
  const unit = Math.max(1, Math.min(free.width / across, (free.height - MARGIN) / up) / 2);
  const origin = [free.left + free.width / 2, free.top + (free.height + MARGIN) / 2];
  return { ...whole, unit, origin };
}

/** @type {WeakMap<View, {layout: string, view: View}>} */
const windowViews = new WeakMap();

/**
 * The view that fills the window. It stays the same object for as long as it is the same.
 * @param {State} [of]
 * @returns {View}
 */
export function windowView(of = state) {
  const now = frame(of);
  if (!now.unit) return now.view;
  const layout = [now.width, now.height, now.unit, now.origin, now.mirror].join();
  if (windowViews.get(now.view)?.layout !== layout) {
    const wider = Math.min(now.width, now.height) / 2 / now.unit;
    const center = toPlane(now, [now.width / 2, now.height / 2]);
    const view = { ...now.view, center, zoom: scaleZoom(now.view.zoom, wider) };
    windowViews.set(now.view, { layout, view });
  }
  return windowViews.get(now.view).view;
}

/** Whatever depends on the window's size is told, as the browser would tell it. */
export function measureFreeSpace() {
  const { left, top, width, height } = $("#free").getBoundingClientRect();
  free = { left, top, width, height };
  if (state) dispatchEvent(new Event("resize"));
}

export function startFraming() {
  new ResizeObserver(measureFreeSpace).observe($("#free"));
}
