// Scrubbing and playing. Views come from the planner, so the draft follows the video's own path.

import { viewsOnPath, wholeScene } from "./scenes.js";
import { ask, latestOnly } from "./server.js";
import { commit, plane, state, subscribe, withPlane } from "./store.js";
import { duration } from "./times.js";
import { $, report } from "./ui.js";

/** @import { Gesture, View } from "./types.js" */

const RATE = 30;
const CHUNK = 60;

/** @type {{hasBegun: boolean} | null} */
let playing = null;
let time = 0;
let isSeeking = false;

/** Fires "time" whenever the playhead moves, starts or stops. */
export const playhead = Object.assign(new EventTarget(), { time: 0, isRunning: false });

/** @param {number} seconds */
const clock = (seconds) =>
  `${Math.floor(seconds / 60)}:${(seconds % 60).toFixed(1).padStart(4, "0")}`;

function showTime() {
  time = Math.min(time, duration());
  Object.assign($("#scrubber"), { max: duration(), disabled: !duration() }).value = time;
  $("#clock").textContent = `${clock(time)} / ${clock(duration())}`;
  Object.assign($("[data-action=play]"), { ariaPressed: Boolean(playing), disabled: !duration() });
  Object.assign(playhead, { time, isRunning: Boolean(playing?.hasBegun) });
  playhead.dispatchEvent(new Event("time"));
}

/** @param {number} seconds */
export function setTime(seconds) {
  time = seconds;
  showTime();
}

/**
 * @param {number} seconds
 * @param {View} view
 * @param {Gesture} [gesture]
 */
export function goTo(seconds, view, gesture) {
  time = seconds;
  viewsOnPath.add(view);
  isSeeking = true;
  commit(withPlane({ view }), gesture);
  isSeeking = false;
}

/**
 * The end is asked for by its exact time, which a float may miss.
 * @param {number[]} seconds
 */
function viewsAt(seconds) {
  const end = plane().keyframes.at(-1).time;
  const times = seconds.map((at) => (at > duration() - 1e-6 ? end : at.toFixed(6)));
  return ask("path", { scene: wholeScene(state), times });
}

const scrub = latestOnly(async (seconds) => {
  const { keyframes } = plane();
  const [view] = await viewsAt([seconds]);
  if (keyframes === plane().keyframes) goTo(seconds, view, "scrub");
});

/** @param {{hasBegun: boolean}} run */
async function play(run) {
  const from = time >= duration() - 1e-6 ? 0 : time;
  const chunks = new Map();
  /** @type {(step: number) => number} */
  const timeOf = (step) => Math.min(duration(), from + step / RATE);
  /** @type {(index: number) => Promise<View[]>} */
  const chunk = (index) => {
    const times = Array.from({ length: CHUNK }, (_, step) => timeOf(index * CHUNK + step));
    if (!chunks.has(index)) chunks.set(index, viewsAt(times));
    return chunks.get(index);
  };
  await chunk(0);
  run.hasBegun = true;
  const started = performance.now();
  while (playing === run) {
    const step = Math.floor(((performance.now() - started) / 1000) * RATE);
    const index = Math.floor(step / CHUNK);
    chunks.delete(index - 1);
    chunk(index + 1).catch(() => {}); // Its failure is reported when it is needed.
    const view = (await chunk(index))[step % CHUNK];
    if (playing === run && view !== plane().view) goTo(timeOf(step), view, run);
    if (timeOf(step) >= duration()) return;
    await new Promise(requestAnimationFrame);
  }
}

export function stopPlaying() {
  playing = null;
  showTime();
}

export async function togglePlaying() {
  if (playing || !duration()) return stopPlaying();
  const run = (playing = { hasBegun: false });
  showTime();
  try {
    await play(run);
  } finally {
    if (playing === run) stopPlaying();
  }
}

export function startPlayback() {
  subscribe(() => (isSeeking ? showTime() : stopPlaying()));
  $("#scrubber").addEventListener("input", () => {
    playing = null;
    setTime($("#scrubber").valueAsNumber);
    scrub(time).catch(report);
  });
}
