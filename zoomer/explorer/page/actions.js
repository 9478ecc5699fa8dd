// Everything that a button or a key can do.

import { stateAt } from "./address.js";
import { addCaption } from "./captions.js";
import { log10 } from "./decimal.js";
import { save, showFiles } from "./files.js";
import { middle } from "./geometry.js";
import { click, move } from "./gestures.js";
import { loadExample } from "./ifs.js";
import { marks, redraw } from "./overlay.js";
import { applyChecked, closePanel, togglePanel } from "./panels.js";
import { stopPlaying, togglePlaying } from "./playback.js";
import { pointer, toggle } from "./probe.js";
import { carriedMaxiter } from "./refine.js";
import { startRender } from "./renders.js";
import { check, homeView, liveScene, MODES, unshearedViews } from "./scenes.js";
import { ask } from "./server.js";
import { toggleSongFit } from "./song.js";
import { frame } from "./framing.js";
import { commit, plane, redo, state, undo, withIfs, withView } from "./store.js";
import { addKeyframe, appendDive, toggleTimeline } from "./timeline.js";
import { $, hideToast, toast } from "./ui.js";

const PAN = 0.15; // Of the window's shorter side.
const TURN = 15;
const HIGHEST_MAXITER = 1e15;

/** @type {AbortController | null} */
let search = null;
let dives = 0;

/**
 * @param {number} right
 * @param {number} down
 * @param {{shiftKey?: boolean}} [options]
 */
function pan(right, down, { shiftKey } = {}) {
  const [x, y] = middle(frame());
  const step = PAN * Math.min(innerWidth, innerHeight) * (shiftKey ? 0.1 : 1);
  Object.assign(marks, { pointer: null, crosshair: true });
  move([x + right * step, y + down * step], [x, y], 1, "pan");
}

/** @param {number} scale */
const zoom = (scale) => move(middle(frame()), middle(frame()), scale, "zoom");

/** @param {number} degrees */
function turn(degrees) {
  const rotation = Number((plane().view.rotation + degrees).toFixed(6));
  commit(withView({ rotation }), "turn");
}

/**
 * In an IFS it is the depth that changes.
 * @param {number} steps
 */
function iterate(steps) {
  if (state.mode === "ifs") {
    const depth = state.ifs.depth === "auto" ? 6 : Math.max(0, Number(state.ifs.depth) + steps);
    return commit(withIfs({ depth }), "depth");
  }
  const now = Number(carriedMaxiter()) || 1000;
  const maxiter = Math.min(HIGHEST_MAXITER, Math.max(1, Math.round(now * 2 ** steps)));
  commit(withView({ maxiter }), "maxiter");
}

/** @param {KeyboardEvent} [event] */
function cycleMode(event) {
  const step = event?.shiftKey ? MODES.length - 1 : 1;
  commit({ ...state, mode: MODES[(MODES.indexOf(state.mode) + step) % MODES.length] });
}

/**
 * One at a time, and Esc cancels it.
 * @param {string} doing
 * @param {string} route
 * @param {Record<string, unknown>} body
 */
function searchFor(doing, route, body) {
  search?.abort();
  search = new AbortController();
  toast(`${doing}. Esc cancels.`, "busy");
  return ask(route, body, search.signal);
}

/** Each try takes another seed. */
async function diveOn() {
  const { view } = plane();
  const body = { scene: liveScene(state, state.settings.size), seed: ++dives };
  const keyframes = await searchFor("Composing a dive from here", "dive", body);
  appendDive(view, keyframes);
  const depth = Math.floor(log10(keyframes.at(-1).view.zoom));
  toast(`Added a dive to 1e${depth}. Space plays it; undo and try again for another.`);
}

async function jumpToMinibrot() {
  const { mode } = state;
  const body = { scene: liveScene(state) };
  const { period, view } = await searchFor("Looking for the nearest minibrot", "minibrot", body);
  commit(withView({ ...view, maxiter: "auto" }, { ...state, mode }));
  unshearedViews.add(plane().view);
  const depth = Math.floor(log10(view.zoom));
  toast(`A minibrot of period ${period.toLocaleString("en")}, at a depth of 1e${depth}`);
}

function dismiss() {
  search?.abort();
  stopPlaying();
  hideToast();
  if (state.ifs.corners.length) commit(withIfs({ corners: [] }));
  else closePanel();
}

/** As a keyframe, ready for a scene file. */
export function viewText() {
  const { center, zoom, rotation, stretch, stretch_angle, maxiter, julia } = plane().view;
  const stretched = stretch !== 1 && { stretch, stretch_angle };
  const keys = { center, zoom, rotation, ...stretched, maxiter, ...(julia && { julia }) };
  /** @type {(value: unknown) => unknown} */
  const written = (value) => (Array.isArray(value) ? `[${value.join(", ")}]` : value);
  return Object.entries(keys).map(([key, value]) => `${key}: ${written(value)}\n`).join("");
}

/** @param {string} text */
export async function paste(text) {
  const fragment = /^https?:\S*?(#\S+)$/.exec(text.trim());
  if (fragment) return commit(await stateAt(fragment[1], state));
  const view = await ask("paste", { text });
  const next = withView(view, view.julia ? { ...state, mode: "julia" } : state);
  commit(view.stretch === "auto" ? withView((await check(next)).view, next) : next);
  toast("Went to the pasted view");
}

function clipboard() {
  if (navigator.clipboard) return navigator.clipboard;
  throw new Error("This browser keeps the clipboard from buttons; press Ctrl+C or Ctrl+V.");
}

/** @type {Record<string, (event?: any) => unknown>} */
export const actions = {
  undo,
  redo,
  dismiss,
  save,
  open: showFiles,
  dive: diveOn,
  caption: addCaption,
  fit: toggleSongFit,
  home: () => commit(withView(homeView(state.mode, state.settings.fractal))),
  left: (event) => pan(-1, 0, event),
  right: (event) => pan(1, 0, event),
  up: (event) => pan(0, -1, event),
  down: (event) => pan(0, 1, event),
  in: () => zoom(0.5),
  out: () => zoom(2),
  anticlockwise: () => turn(TURN),
  clockwise: () => turn(-TURN),
  more: () => iterate(1),
  fewer: () => iterate(-1),
  auto: () =>
    commit(state.mode === "ifs" ? withIfs({ depth: "auto" }) : withView({ maxiter: "auto" })),
  cycle: cycleMode,
  mode: (event) => commit({ ...state, mode: event.target.closest("button").value }),
  click: () => click(pointer()),
  julia: () => toggle("julia"),
  orbit: () => toggle("orbit"),
  minibrot: jumpToMinibrot,
  unshear: () => applyChecked(() => withView({ stretch: "auto" })),
  example: loadExample,
  clear: () => commit(withIfs({ triangles: [], corners: [] })),
  triangles() {
    $("[data-action=triangles]").ariaPressed = marks.triangles = !marks.triangles;
    redraw();
  },
  view: () => togglePanel("view"),
  fractal: () => togglePanel("fractal"),
  color: () => togglePanel("color"),
  film: () => togglePanel("film"),
  export: () => togglePanel("export"),
  close: closePanel,
  timeline: () => toggleTimeline(),
  keyframe: addKeyframe,
  play: togglePlaying,
  still: () => startRender("still"),
  video: () => startRender("video"),
  copy: () => clipboard().writeText(viewText()).then(() => toast("Copied the view")),
  paste: () => clipboard().readText().then(paste),
  bare: () => document.body.classList.toggle("bare"),
  help: () => $("#help").showModal(),
};
