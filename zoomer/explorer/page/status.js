// The header's state, and the line that says where the view is.

import { log10, toDigits, toPlaces } from "./decimal.js";
import { formulaOf } from "./formulas.js";
import { stretchDigits } from "./geometry.js";
import { carriedMaxiter, passes } from "./refine.js";
import { canRedo, canUndo, plane, state, subscribe } from "./store.js";
import { $, $$, elide, pointText } from "./ui.js";

/** @param {string} text */
const unbroken = (text) => text.replaceAll(" ", "\u00a0");

function limitText() {
  if (state.mode === "ifs") return `depth ${state.ifs.depth}`;
  const limit = carriedMaxiter();
  if (limit === "auto") return "maxiter auto";
  return `maxiter ${limit.toLocaleString("en")}${plane().view.maxiter === "auto" ? " (auto)" : ""}`;
}

function showPlace() {
  const { center, zoom, rotation, stretch, julia } = plane().view;
  const places = Math.ceil(3 - log10(zoom)) + stretchDigits(plane().view);
  $("#place").textContent = pointText(center.map((part) => toPlaces(part, places)), elide);
  const turn = rotation ? `${Number(rotation.toFixed(1))}°` : null;
  const constant = julia && `c = ${pointText(julia, elide)}`;
  const stretched = stretch !== 1 && `stretch ${Number(stretch.toPrecision(3))}`;
  const facts = [`zoom ${toDigits(zoom, 3)}`, turn, stretched, limitText(), constant];
  $("#facts").textContent = facts.filter(Boolean).map(unbroken).join("  ·  ");
}

function showHeader() {
  const { title = "", fractal } = state.settings;
  document.title = title ? `${title} · zoomer` : "zoomer";
  document.body.dataset.mode = state.mode;
  $("#title").textContent = title;
  $("[data-action=mode]").textContent = formulaOf(fractal).title;
  $("[data-action=unshear]").hidden = !formulaOf(fractal).shears;
  for (const button of $$("[data-action=mode]")) button.ariaPressed = button.value === state.mode;
  $("[data-action=undo]").disabled = !canUndo();
  $("[data-action=redo]").disabled = !canRedo();
}

export function startStatus() {
  subscribe(showHeader);
  subscribe(showPlace);
  passes.addEventListener("picture", showPlace);
}
