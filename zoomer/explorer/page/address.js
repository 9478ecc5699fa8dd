// The view lives in the address. The rest of the state outlasts a reload in the tab's storage.

import { formulaText } from "./formulas.js";
import { check, MODES } from "./scenes.js";
import { commit, plane, state, subscribe, withIfs, withSection, withView } from "./store.js";
import { report } from "./ui.js";

/** @import { Keys, State, Triangle } from "./types.js" */

const STORED = `zoomer-1${location.pathname}`;
const PAUSE_MS = 200; // Browsers limit how often the address may change.

// As version 1 of the address has them.
const MODE_NAMES = { parameter: "mandelbrot", julia: "julia", ifs: "ifs" };

function fragment() {
  const { center, zoom, rotation, stretch, stretch_angle, maxiter, julia } = plane().view;
  const { fractal } = state.settings;
  const [formula, power] = [formulaText(fractal), fractal.power ?? 2];
  const keys = {
    v: 1,
    mode: MODE_NAMES[state.mode],
    re: center[0],
    im: center[1],
    zoom,
    rotation,
    ...(stretch !== 1 && { stretch, stretch_angle }),
    maxiter,
  };
  const more = state.mode === "ifs"
    ? { depth: state.ifs.depth, triangles: state.ifs.triangles.map(triangleText).join("~") }
    : { formula, power, ...(julia && { "julia-re": julia[0], "julia-im": julia[1] }) };
  return `#${new URLSearchParams(/** @type {Keys} */ ({ ...keys, ...more }))}`;
}

/** @param {Triangle} triangle */
const triangleText = ({ points, color = "#ffffff" }) =>
  [...points.flat(), color.slice(1)].join("_");

/** @param {string} text */
function triangleOf(text) {
  if (!/^(-?\d+(\.\d+)?(e-?\d{1,6}|\/[1-9]\d*)?_){6}[0-9a-f]{6}$/.test(text)) {
    throw new Error("The address has a broken triangle.");
  }
  const [ax, ay, bx, by, cx, cy, color] = text.split("_");
  return { points: [[ax, ay], [bx, by], [cx, cy]], color: `#${color}` };
}

/**
 * `base`, moved to the view in an address's fragment.
 * @param {string} hash
 * @param {State} base
 * @returns {Promise<State>}
 */
export async function stateAt(hash, base) {
  const keys = Object.fromEntries(new URLSearchParams(hash.slice(1)));
  if (!keys.re) return base;
  if ((keys.v ?? "1") !== "1") throw new Error("This address is from a newer zoomer; upgrade it.");
  /** @type {(...names: string[]) => Keys} */
  const given = (...names) =>
    Object.fromEntries(names.filter((name) => keys[name]).map((name) => [name, keys[name]]));
  let next = { ...base, mode: MODES.find((mode) => MODE_NAMES[mode] === keys.mode) ?? MODES[0] };
  next = withSection("fractal", given("formula", "power"), next);
  const center = [keys.re, keys.im ?? "0"];
  const stretch = { stretch: 1, stretch_angle: 0, ...given("stretch", "stretch_angle") };
  next = withView({ center, ...stretch, ...given("zoom", "rotation", "maxiter") }, next);
  if (next.mode === "julia" && keys["julia-re"]) {
    next = withView({ julia: [keys["julia-re"], keys["julia-im"] ?? "0"] }, next);
  }
  if (keys.triangles) {
    const triangles = keys.triangles.split("~").map(triangleOf);
    next = withIfs({ triangles, ...given("depth") }, next);
  }
  return withView((await check(next)).view, next);
}

export const storedState = () => JSON.parse(sessionStorage.getItem(STORED));

function store() {
  try {
    sessionStorage.setItem(STORED, JSON.stringify(state));
  } catch {
    sessionStorage.removeItem(STORED); // Too large: a reload starts from the saved scene.
  }
}

export function startAddress() {
  let timer = null;
  subscribe(() => {
    timer ??= setTimeout(() => {
      timer = null;
      history.replaceState(null, "", fragment());
    }, PAUSE_MS);
  });
  addEventListener("pagehide", store);
  addEventListener("hashchange", ({ newURL }) => {
    stateAt(new URL(newURL).hash, state).then(commit).catch(report);
  });
}
