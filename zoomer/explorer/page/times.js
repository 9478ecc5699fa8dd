// Times as they are typed and shown, and changes that move many of them together.

import { add, ratio, subtract, toPlaces } from "./decimal.js";
import { plane, state, withPlane, withSettings } from "./store.js";

/** @import { Decimal, Keys, State } from "./types.js" */

const TIME = /^(?:(\d{1,4}):)?(\d{1,6}(?:\.\d{0,9})?|\.\d{1,9})\s*s?$/;

/** @param {State} [of] */
export const duration = (of = state) => ratio(plane(of).keyframes.at(-1)?.time ?? 0);

/** @param {string} text */
export function parseTime(text) {
  const [, minutes = 0, seconds] = TIME.exec(text.trim()) ?? [];
  if (!seconds) throw new Error("Write a time such as 12.5 or 1:30.");
  return add(60 * Number(minutes), seconds);
}

/**
 * A scaled time may be a long ratio.
 * @param {Decimal} time
 */
export const timeText = (time) => String(time).includes("/") ? toPlaces(time, 3) : String(time);

/**
 * Of the keyframes and the captions alike.
 * @param {(time: Decimal) => string} move
 * @param {State} of
 */
function withTimes(move, of) {
  const keyframes = plane(of).keyframes.map((each) => ({ ...each, time: move(each.time) }));
  if (keyframes.some(({ time }, at) => at && ratio(time) <= ratio(keyframes[at - 1].time))) {
    throw new Error("That leaves no time between two keyframes.");
  }
  /** @type {(caption: Keys) => Keys} */
  const moved = (caption) => {
    const [start, end] = [caption.start, caption.end].map((time) => time && move(time));
    return end && ratio(end) <= ratio(start ?? 0) ? caption : { ...caption, start, end };
  };
  return withSettings({ captions: of.settings.captions?.map(moved) }, withPlane({ keyframes }, of));
}

/**
 * All that comes later moves with the keyframe.
 * @param {number} index
 * @param {string} time
 */
export function withKeyframeAt(index, time) {
  const [before, old] = [index - 1, index].map((at) => plane().keyframes[at]?.time);
  if (before && ratio(time) <= ratio(before)) {
    throw new Error(`It must come after the keyframe before, at ${timeText(before)} s.`);
  }
  const shift = subtract(time, old);
  return withTimes(
    (at) => ratio(at) < ratio(old) ? String(at) : toPlaces(add(at, shift), 9),
    state,
  );
}

/**
 * @param {Decimal} seconds
 * @param {State} [of]
 */
export function withDuration(seconds, of = state) {
  const factor = ratio(seconds) / duration(of);
  return withTimes((time) => toPlaces(ratio(time) * factor, 3), of);
}
