// Between the page's state and the scenes that the server reads.

import { ask } from "./server.js";
import { plane } from "./store.js";

export const MODES = ["mandelbrot", "julia", "ifs"];

const FIRST_JULIA = ["-0.8", "0.156"];
const HOME_CENTERS = {
  mandelbrot: ["-0.6", "0"],
  "burning-ship": ["-0.45", "-0.5"],
  tricorn: ["-0.3", "0"],
};

export function homeView(mode, fractal = {}) {
  const { formula = "mandelbrot", power = 2 } = fractal;
  const isSquare = mode === "mandelbrot" && Number(power) === 2;
  const isPortrait = innerHeight > innerWidth;
  const zoom = isPortrait || formula !== "mandelbrot" ? "1.7" : "1.35";
  const center = isSquare ? HOME_CENTERS[formula] : ["0", "0"];
  return { center, zoom, rotation: 0, maxiter: "auto" };
}

export function stateOf({ settings, keyframes, blank }) {
  const { julia, triangles = [], depth = "auto", ...fractal } = settings.fractal ?? {};
  const mode = fractal.formula === "ifs" ? "ifs" : julia ? "julia" : "mandelbrot";
  if (mode === "ifs") delete fractal.formula;
  const empty = (name) => [name, { view: homeView(name, fractal), keyframes: [] }];
  const planes = Object.fromEntries(MODES.map(empty));
  planes.julia.view.julia = FIRST_JULIA;
  if (!blank) planes[mode] = { view: keyframes.at(-1).view, keyframes };
  const ifs = { triangles, depth, corners: [] };
  return { mode, planes, ifs, settings: { color: {}, ...settings, fractal } };
}

export const isDrawable = (state) => state.mode !== "ifs" || state.ifs.triangles.length > 1;

function fractalOf({ mode, ifs, settings }) {
  if (mode !== "ifs") return settings.fractal;
  return { ...settings.fractal, formula: "ifs", triangles: ifs.triangles, depth: ifs.depth };
}

function keyframeData({ time, ease, view, written }) {
  const { center, zoom, ...rest } = view;
  return { time, ease, ...(written ?? { center, zoom }), ...rest };
}

/** The view alone, with all of the scene's settings. */
export function stillScene(state) {
  const { bands, ...color } = state.settings.color;
  // The page remembers the bands, but a file with the default colouring may not have any.
  if (color.mode && color.mode !== "smooth") color.bands = bands;
  return { ...state.settings, color, fractal: fractalOf(state), keyframes: [plane(state).view] };
}

/** The timeline, or the view while that is empty. */
export function wholeScene(state) {
  const { keyframes } = plane(state);
  if (!keyframes.length) return stillScene(state);
  return { ...stillScene(state), keyframes: keyframes.map(keyframeData) };
}

/** Only what a live picture shows. */
export function liveScene(state, size, samples = 1, view = plane(state).view) {
  const { color, mirror } = state.settings;
  return { size, samples, mirror, color, fractal: fractalOf(state), keyframes: [view] };
}

/** Pictures with the same look can be laid over one another. */
export function lookOf(state, view = plane(state).view) {
  const { center, zoom, rotation, ...rest } = view;
  return JSON.stringify(liveScene(state, null, 1, rest));
}

/** The view and the size as the server reads them. Throws if anything in `state` is wrong. */
export async function checked(state) {
  const drawable = isDrawable(state) ? state : { ...state, mode: "mandelbrot" };
  const scene = { ...stillScene(drawable), keyframes: [plane(state).view] };
  const { view, size } = await ask("check", { scene });
  return { view: { ...plane(state).view, ...view }, size: size.join("x") };
}
