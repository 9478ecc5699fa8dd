// What is shown of the point under the pointer: its Julia set, and its orbit.

import { middle, toShortPoint } from "./geometry.js";
import { marks, redraw } from "./overlay.js";
import { homeView, liveScene } from "./scenes.js";
import { ask, latestOnly, picture } from "./server.js";
import { frame } from "./framing.js";
import { commit, plane, state, subscribe, withView } from "./store.js";
import { $, drawInto, elide, pointText, report } from "./ui.js";

/** @import { Point, State, View } from "./types.js" */

const PREVIEW_SIZE = [240, 180];
const PREVIEW_MAXITER = 500;
const REST_MS = 150;

export const shown = { julia: true, orbit: false };

/** @type {Point | null} */
let previewed = null;
/** @type {number} */
let restTimer;

/** Without a pointer, the keyboard's point is the centre. */
export const pointer = () => marks.pointer ?? middle(frame());

export const isPreviewing = () => shown.julia && state.mode === "parameter";

/**
 * @param {Point} julia
 * @returns {View}
 */
const juliaView = (julia) => ({ ...homeView("julia"), zoom: "1.35", julia });

/** @param {Point} [julia] */
export function pickJulia(julia = previewed) {
  /** @type {State} */
  const next = { ...state, mode: "julia" };
  commit(withView({ ...homeView("julia", state.settings.fractal), julia }, next));
}

const preview = latestOnly(async (point, isResting) => {
  const size = PREVIEW_SIZE.map((side) => Math.round(side * (isResting ? devicePixelRatio : 1)));
  const view = { ...juliaView(point), maxiter: PREVIEW_MAXITER };
  const scene = liveScene({ ...state, mode: "julia" }, size, isResting ? 4 : 1, view);
  const { bitmap } = await picture({ ...scene, lock: undefined }, { aside: true });
  drawInto($("#preview canvas"), bitmap);
  bitmap.close();
  previewed = point;
  $("#preview .caption").textContent = pointText(point, elide);
  $("#preview").hidden = !isPreviewing();
});

const trace = latestOnly(async (point) => {
  const { view } = plane();
  const offsets = await ask("orbit", { scene: liveScene(state), point });
  marks.orbit = shown.orbit ? { view, offsets } : null;
  redraw();
});

export function probe() {
  const point = toShortPoint(frame(), pointer());
  clearTimeout(restTimer);
  if (isPreviewing()) {
    preview(point, false).catch(report);
    restTimer = setTimeout(() => isPreviewing() && preview(point, true).catch(report), REST_MS);
  }
  if (shown.orbit && state.mode !== "ifs") trace(point).catch(report);
}

/** @param {"julia" | "orbit"} name */
export function toggle(name) {
  shown[name] = !shown[name];
  marks.orbit = null;
  update();
  redraw();
  probe();
}

function update() {
  if (!isPreviewing()) $("#preview").hidden = true;
  $("[data-action=julia]").ariaPressed = shown.julia;
  $("[data-action=orbit]").ariaPressed = shown.orbit;
}

/** @param {EventTarget} passes */
export function startProbe(passes) {
  subscribe(update);
  // While the view moves, the cores are the large picture's.
  passes.addEventListener("stale", () => clearTimeout(restTimer));
  passes.addEventListener("settled", () => (marks.pointer || marks.crosshair) && probe());
  $("#preview").addEventListener("click", () => pickJulia());
}
