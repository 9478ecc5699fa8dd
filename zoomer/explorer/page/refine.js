// Asks for the view's picture in passes from coarse to fine, and gives up those that go stale.

import { log10 } from "./decimal.js";
import { windowView } from "./framing.js";
import { colorOf } from "./looks.js";
import { appearanceOf, fitFor, isDrawable, liveScene } from "./scenes.js";
import { picture } from "./server.js";
import { addLayer } from "./stage.js";
import { plane, state, subscribe } from "./store.js";
import { $, hideToast, report } from "./ui.js";

/** @import { Mode, State, View } from "./types.js" */

const COARSE_SECONDS = 0.012;
const FEWEST_PIXELS = 4000;
const MOST_COARSE_PIXELS = 60_000;
const MOST_PIXELS = 3840 * 2160;
const GROWTH = 9; // In pixels, from one pass to the next.
const FINAL_SAMPLES = 4;
const REST_MS = 80; // A gesture that pauses for this long has ended.
const CARRIED_DECADES = 4;

/**
 * @typedef {object} Run The passes for one state.
 * @property {State} of
 * @property {string} key
 * @property {boolean} isCoarse
 * @property {AbortController} controller
 * @property {AbortSignal} signal
 */

/** Fires "picture" after each pass, "settled" after the last, and "stale" on a change. */
export const passes = new EventTarget();

/** @type {Run | null} */
let run = null;
/** @type {string | null} */
let wanted = null;
/** @type {number} */
let restTimer;
let secondsPerPixel = 1e-6;
/** @type {{mode: Mode, depth: number, maxiter: number} | null} */
let found = null;
/** @type {Error | null} */
let failure = null;

/**
 * What `auto` last came to, if that was near enough to serve for a coarse picture.
 * @param {State} [of]
 */
export function carriedMaxiter(of = state) {
  const { view } = plane(of);
  if (view.maxiter !== "auto") return view.maxiter;
  const decades = found?.mode === of.mode ? Math.abs(log10(view.zoom) - found.depth) : Infinity;
  return decades < CARRIED_DECADES ? found.maxiter : "auto";
}

/** @param {number} pixels */
function sizeOf(pixels) {
  const short = Math.min(innerWidth, innerHeight);
  const rows = Math.round(short * Math.sqrt(pixels / (innerWidth * innerHeight)));
  const scale = Math.max(1, rows) / short;
  return [innerWidth, innerHeight].map((side) => Math.max(1, Math.ceil(side * scale - 1e-6)));
}

const fullPixels = () => Math.min(MOST_PIXELS, innerWidth * innerHeight * devicePixelRatio ** 2);

/**
 * @param {Run} run
 * @param {number} pixels
 * @param {number} samples
 * @param {View["maxiter"]} maxiter
 */
async function pass({ of, signal }, pixels, samples, maxiter) {
  const [{ view }, shown] = [plane(of), windowView(of)];
  const size = sizeOf(pixels);
  const scene = { ...liveScene(of, size, samples, { ...shown, maxiter }), ...fitFor(of, view) };
  const outline = Math.min(1000, ((colorOf(of.settings).outline ?? 0) * size[0]) / innerWidth);
  const drawn = await picture({ ...scene, color: { ...scene.color, outline } }, { signal });
  secondsPerPixel = drawn.seconds / (pixels * samples);
  if (maxiter === "auto") {
    found = { mode: of.mode, depth: log10(view.zoom), maxiter: drawn.maxiter };
  }
  if (of.mode === state.mode && isDrawable(state)) {
    const layer = { view: shown, look: appearanceOf(of), bitmap: drawn.bitmap };
    addLayer(layer, pixels === fullPixels());
  }
  passes.dispatchEvent(new CustomEvent("picture", { detail: { view, size } }));
  return drawn.maxiter;
}

/** @param {Run} job */
async function refine(job) {
  const affordable = Math.min(COARSE_SECONDS / secondsPerPixel, MOST_COARSE_PIXELS);
  let pixels = Math.min(Math.max(affordable, FEWEST_PIXELS), fullPixels());
  const carried = carriedMaxiter(job.of);
  const used = await pass(job, pixels, 1, carried);
  job.isCoarse = false;
  if (job.key !== wanted) return;
  let maxiter = carried === "auto" ? used : plane(job.of).view.maxiter;
  while (pixels < fullPixels() || maxiter === "auto") {
    pixels = pixels * GROWTH * 2 > fullPixels() ? fullPixels() : pixels * GROWTH;
    maxiter = await pass(job, pixels, 1, maxiter);
  }
  await pass(job, pixels, FINAL_SAMPLES, maxiter);
}

/** @returns {Promise<void>} */
async function start() {
  const controller = new AbortController();
  const { signal } = controller;
  const job = (run = { of: state, key: wanted, isCoarse: true, controller, signal });
  let ending = "settled";
  try {
    if (isDrawable(state)) await refine(job);
    if (failure) hideToast(failure);
    failure = null;
  } catch (error) {
    ending = "failed";
    if (job.key === wanted) report(failure = error);
  }
  run = null;
  if (job.key !== wanted || job.signal.aborted) return start();
  announce(ending);
}

/** @param {string} status */
function announce(status) {
  $("#stage").dataset.status = status;
  passes.dispatchEvent(new Event(status));
}

/** During a gesture a coarse pass may finish, or a stream of events would starve them all. */
function update() {
  const scene = liveScene(state, [innerWidth, innerHeight], 1, windowView());
  const key = JSON.stringify([scene, fitFor(state, plane().view), devicePixelRatio]);
  if (key === wanted) return;
  wanted = key;
  announce("stale");
  clearTimeout(restTimer);
  const current = run;
  if (!current) start();
  else if (!current.isCoarse) current.controller.abort();
  else restTimer = setTimeout(() => current.key !== wanted && current.controller.abort(), REST_MS);
}

export function startRefining() {
  subscribe(update);
  addEventListener("resize", update);
}
