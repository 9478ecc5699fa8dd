// Between the page's state and the scenes that the server reads.

import { formulaOf } from "./formulas.js";
import { modeOf } from "./looks.js";
import { ask } from "./server.js";
import { plane } from "./store.js";

/** @import { Keyframe, Keys, Mode, State, View } from "./types.js" */

/** @type {Mode[]} */
export const MODES = ["parameter", "julia", "ifs"];

export const UPRIGHT = { rotation: 0, stretch: 1, stretch_angle: 0 };

const FIRST_JULIA = ["-0.8", "0.156"];
const PORTRAIT_ZOOM = "1.7"; // Every set fits across an upright window at this zoom.

/**
 * @param {Mode} mode
 * @param {Keys} [fractal]
 * @returns {View}
 */
export function homeView(mode, fractal = {}) {
  const { home } = formulaOf(fractal);
  const isSquare = mode === "parameter" && Number(fractal.power ?? 2) === 2;
  const zoom = innerHeight > innerWidth ? PORTRAIT_ZOOM : home.zoom;
  return { center: isSquare ? home.center : ["0", "0"], zoom, ...UPRIGHT, maxiter: "auto" };
}

/**
 * @param {Keys} keys
 * @returns {State}
 */
export function stateOf({ settings, keyframes, blank }) {
  const { julia, triangles = [], depth = "auto", ...fractal } = settings.fractal ?? {};
  const mode = fractal.formula === "ifs" ? "ifs" : julia ? "julia" : "parameter";
  if (mode === "ifs") delete fractal.formula;
  /** @type {(name: Mode) => [Mode, State["planes"][Mode]]} */
  const empty = (name) => [name, { view: homeView(name, fractal), keyframes: [] }];
  const planes = Object.fromEntries(MODES.map(empty));
  planes.julia.view.julia = FIRST_JULIA;
  if (!blank) planes[mode] = { view: keyframes.at(-1).view, keyframes };
  /** @type {State["ifs"]} */
  const ifs = { triangles, depth, corners: [] };
  const audio = typeof settings.audio === "string" ? { file: settings.audio } : settings.audio;
  return { mode, planes, ifs, settings: { color: {}, ...settings, fractal, audio: audio ?? {} } };
}

/** @param {State} state */
export const isDrawable = (state) => state.mode !== "ifs" || state.ifs.triangles.length > 1;

/** @param {State} state */
function fractalOf({ mode, ifs, settings }) {
  if (mode !== "ifs") return settings.fractal;
  return { ...settings.fractal, formula: "ifs", triangles: ifs.triangles, depth: ifs.depth };
}

/** @param {Keyframe} keyframe */
function keyframeData({ time, ease, view, written }) {
  const { center, zoom, ...rest } = view;
  return { time, ease, ...rest, ...(written ?? { center, zoom }) };
}

/** Those whose stretch was found, not typed. */
export const unshearedViews = new WeakSet();

/**
 * A keyframe's keys for a view. An unsheared one says `auto`, so that the way to it is unsheared too.
 * @param {View} view
 */
export function keyframeOf(view) {
  const { center, zoom } = view;
  const written = { center, zoom, stretch: "auto", stretch_angle: 0 };
  return { view, written: unshearedViews.has(view) && view.stretch !== 1 ? written : null };
}

/** The views that the planner has given for times along the timeline. */
export const viewsOnPath = new WeakSet();

/**
 * A view on the timeline has the video's colours. Any other has its own.
 * @param {State} state
 * @param {View} view
 * @returns {Keys}
 */
export function fitFor(state, view) {
  const { keyframes } = plane(state);
  const isOnPath = viewsOnPath.has(view) || keyframes.some((each) => each.view === view);
  const isFitted = ["auto", "histogram", "range"].includes(modeOf(state.settings));
  if (!isOnPath || !isFitted) return { fit_to: undefined };
  const { fit_to = keyframes.map(keyframeData), size = "720p", fit_size = size } = state.settings;
  const { pace } = state.settings; // A live picture has no song.
  return { fit_to, fit_size, pace: pace === "music" ? "auto" : pace };
}

/**
 * The view alone, with all of the scene's settings.
 * @param {State} state
 * @returns {Keys}
 */
export function stillScene(state) {
  const { bands, ...color } = state.settings.color;
  // The page remembers the bands, but a file with the default colouring may not have any.
  if (color.mode && color.mode !== "smooth") color.bands = bands;
  const { duration: _, audio, ...settings } = state.settings;
  const keyframes = [plane(state).view];
  return { ...settings, ...(audio.file && { audio }), color, fractal: fractalOf(state), keyframes };
}

/**
 * The timeline, or the view while that is empty.
 * @param {State} state
 */
export function wholeScene(state) {
  const { keyframes } = plane(state);
  if (!keyframes.length) return stillScene(state);
  // The page's times are real ones, so a duration in seconds is the last of them.
  const { duration } = state.settings;
  const length = duration === "audio" ? duration : keyframes.at(-1).time;
  const fitted = duration && keyframes.length > 1 && { duration: length };
  return { ...stillScene(state), ...fitted, keyframes: keyframes.map(keyframeData) };
}

/**
 * Only what a live picture shows.
 * @param {State} state
 * @param {number[]} [size]
 * @param {number} [samples]
 * @param {View} [view]
 */
export function liveScene(state, size, samples = 1, view = plane(state).view) {
  const { version, color, mirror, lock } = state.settings;
  const fractal = fractalOf(state);
  return { version, size, samples, mirror, color, lock, fractal, keyframes: [view] };
}

/**
 * Pictures with the same look can be laid over one another.
 * @param {State} state
 * @param {View} [view]
 */
export function appearanceOf(state, view = plane(state).view) {
  const anywhere = { ...view, center: ["0", "0"], zoom: "1", ...UPRIGHT };
  return JSON.stringify(liveScene(state, null, 1, anywhere));
}

/**
 * The view and the size as the server reads them. Throws if anything in `state` is wrong.
 * @param {State} state
 */
export async function check(state) {
  /** @type {State} */
  const drawable = isDrawable(state) ? state : { ...state, mode: "parameter" };
  const scene = { ...stillScene(drawable), keyframes: [plane(state).view] };
  const { view, size } = await ask("check", { scene });
  return { view: { ...plane(state).view, ...view }, size: size.join("x") };
}
