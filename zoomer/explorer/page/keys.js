// Keys, buttons and the clipboard, each leading to an action.

import { actions, paste, viewText } from "./actions.js";
import { $, report, targetOf, toast } from "./ui.js";

/** @type {Record<string, string>} */
const KEYS = {
  arrowleft: "left",
  arrowright: "right",
  arrowup: "up",
  arrowdown: "down",
  "+": "in",
  "=": "in",
  "-": "out",
  _: "out",
  "]": "more",
  "[": "fewer",
  a: "auto",
  q: "clockwise",
  e: "anticlockwise",
  h: "home",
  home: "home",
  u: "undo",
  backspace: "undo",
  enter: "cycle",
  x: "click",
  j: "julia",
  o: "orbit",
  m: "minibrot",
  w: "unshear",
  g: "triangles",
  v: "view",
  f: "fractal",
  c: "color",
  i: "film",
  d: "dive",
  s: "export",
  t: "timeline",
  k: "keyframe",
  " ": "play",
  b: "bare",
  "?": "help",
  escape: "dismiss",
};
/** @type {Record<string, string>} */
const CONTROL_KEYS = { z: "undo", y: "redo", s: "save", o: "open" };

/** @param {any} target */
const isField = (target) => target.matches?.("input[type=text], textarea, select");

/**
 * @param {string} name
 * @param {Event} event
 */
async function run(name, event) {
  try {
    await actions[name](event);
  } catch (error) {
    report(error);
  }
}

/**
 * Whether the focused control has its own use for the key.
 * @param {string} key
 * @param {any} target
 */
function isTaken(key, target) {
  if (isField(target)) return true;
  if (target.matches("input[type=range]")) return /^(arrow|home)/.test(key);
  if (target.matches("input[type=checkbox]")) return key === " ";
  return target.matches("button, input") && (key === "enter" || key === " ");
}

/** @param {KeyboardEvent} event */
function actionFor(event) {
  const key = event.key?.toLowerCase();
  // Some layouts type brackets with AltGr, which Windows reports as Ctrl and Alt.
  if ((event.ctrlKey || event.metaKey) && !event.altKey) {
    if (isField(event.target) && key !== "s") return null;
    return key === "z" && event.shiftKey ? "redo" : CONTROL_KEYS[key];
  }
  if (key === "escape") return KEYS.escape;
  return isTaken(key, event.target) || (event.altKey && !"[]".includes(key)) ? null : KEYS[key];
}

/** @param {KeyboardEvent & {target: any}} event */
function onKey(event) {
  const name = !$("dialog[open]") && actionFor(event);
  if (!name) return;
  event.preventDefault();
  if (isField(event.target)) event.target.blur();
  run(name, event);
}

export function startKeys() {
  addEventListener("keydown", onKey);
  addEventListener("click", (event) => {
    const name = targetOf(event).closest("[data-action]")?.dataset.action;
    if (name) run(name, event);
    if (targetOf(event).matches("#help, #open")) targetOf(event).close();
  });
  addEventListener("copy", (event) => {
    if (isField(event.target) || String(getSelection())) return;
    event.preventDefault();
    event.clipboardData.setData("text/plain", viewText());
    toast("Copied the view");
  });
  addEventListener("paste", (event) => {
    if (!isField(event.target)) paste(event.clipboardData.getData("text/plain")).catch(report);
  });
}
