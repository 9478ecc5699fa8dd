// The side panel. A control's `data-key` names what it edits, and its markup gives the default.

import { formulaOf, formulaText } from "./formulas.js";
import { colorOf, startLooks } from "./looks.js";
import { check, homeView, unshearedViews } from "./scenes.js";
import { commit, plane, show, state, subscribe } from "./store.js";
import { withIfs, withPlane, withSection, withSettings, withView } from "./store.js";
import { $, $$, fillList, fromTemplate, reportTyped, setValue } from "./ui.js";

/** @import { Keys, State, View } from "./types.js" */

/** @type {Record<string, string>} */
const USUAL_PALETTES = { hue: "hues", gradient: "red-green" };

/** @returns {Keys} */
const viewKeys = () => plane().view;

const FIRST_BANDS = [
  { up_to: 8, color: "#0d2f6b" },
  { up_to: 16, color: "#1a72b0" },
  { up_to: 40, color: "#62c4dc" },
  { color: "#ffd782" },
];

/**
 * A colour quantity that the keyframes move belongs to the view.
 * @param {string} section
 * @param {string} name
 */
const isMoved = (section, name) => section === "color" && name in plane().view;

/** @param {string} key */
function read(key) {
  const [section, name, axis] = key.split(".");
  if (section === "view" || isMoved(section, name)) {
    return axis ? viewKeys()[name]?.[axis] : viewKeys()[name];
  }
  const { fractal } = state.settings;
  if (name === "formula") return axis ? formulaText(fractal) : formulaOf(fractal).name;
  if (section === "color") return colorOf(state.settings)[name];
  return ({ ifs: state.ifs, scene: state.settings }[section] ?? state.settings[section])[name];
}

/**
 * @param {string} key
 * @param {any} value
 */
function withValue(key, value) {
  const [section, name, axis] = key.split(".");
  if (section === "view" || isMoved(section, name)) {
    return withView({ [name]: axis ? viewKeys()[name].with(axis, value) : value });
  }
  if (section === "ifs") return withIfs({ [name]: value ?? "auto" });
  if (section === "scene") return withSettings({ [name]: value });
  return withConsequences(key, value, withSection(section, { [name]: value }));
}

/**
 * @param {string} key
 * @param {any} value
 * @param {State} next
 */
function withConsequences(key, value, next) {
  if (key === "audio.file") return withSettings({ duration: undefined }, next);
  if (key === "color.mode") {
    const bands = next.settings.color.bands ?? (value === "bands" ? FIRST_BANDS : undefined);
    const { color } = state.settings;
    // A cycle for counts is no cycle for a fitted palette.
    const cycle = [value, colorOf(state.settings).mode].includes("auto") ? undefined : color.cycle;
    return withSection("color", { bands, cycle }, next);
  }
  const isNewSet = /^fractal\.(formula|power)/.test(key);
  return isNewSet ? withView(homeView(next.mode, next.settings.fractal), next) : next;
}

/**
 * All the colours but `transparent` give way to it.
 * @param {string} look
 */
function withLook(look) {
  const clear = Object.entries(state.settings.color).filter(([, value]) => value === "transparent");
  /** @type {(view: View & Keys) => View} */
  const plain = ({ cycle: _, ...view }) => view;
  const keyframes = plane().keyframes.map((each) => ({ ...each, view: plain(each.view) }));
  const shown = plane().keyframes.findIndex(({ view }) => view === plane().view);
  const next = "cycle" in plane().view
    ? withPlane({ keyframes, view: keyframes[shown]?.view ?? plain(plane().view) })
    : state;
  return withSettings({ color: { look, ...Object.fromEntries(clear) } }, next);
}

let typing = Promise.resolve();

/** Resolves once all that was typed has been taken or refused. */
export const whenTypingEnds = () => typing;

/**
 * Typed values go through the scene reader first, so the state is always a valid scene.
 * @param {() => State} change
 */
export function applyChecked(change) {
  typing = typing.then(async () => {
    try {
      const [before, proposed] = [state, change()];
      const { view, size } = await check(proposed);
      let next = change(); // Again, since the state may have moved on.
      if (plane(proposed).view !== plane(before).view) next = withView(view, next);
      if (String(plane(proposed).view.stretch) === "auto") unshearedViews.add(plane(next).view);
      commit(next.settings.size ? withSettings({ size }, next) : next);
      reportTyped();
    } catch (error) {
      reportTyped(error);
      show(state); // The fields go back to their values.
    }
  });
}

/** @param {{type: string, target: any}} parts */
function onControl({ type, target }) {
  const { key } = target.dataset;
  if (!key || (type === "change") !== (target.type === "text")) return;
  if (target.type === "text") {
    const value = target.value.trim() || undefined;
    return applyChecked(() => withValue(key, value));
  }
  commit(withValue(key, target.type === "checkbox" ? target.checked : target.value), key);
}

/** @param {any} control */
function defaultOf(control) {
  if (control.matches("select")) return control.options[0].value;
  return control.type === "checkbox" ? false : control.defaultValue;
}

function update() {
  for (const control of $$("[data-key]")) {
    const value = read(control.dataset.key) ?? defaultOf(control);
    setValue(control, Array.isArray(value) ? value.join(", ") : value);
    if (control.type === "range") control.nextElementSibling.value = +Number(value).toFixed(2);
  }
  const { mode, look, palette, bands = [] } = colorOf(state.settings);
  const current = state.mode === "ifs" ? "ifs" : mode;
  for (const part of $$("[data-colorings]")) {
    part.hidden = !part.dataset.colorings.split(" ").includes(current);
  }
  const usual = USUAL_PALETTES[mode] ?? "ocean";
  for (const swatch of $$("#palettes button")) {
    swatch.ariaPressed = swatch.value === (palette ?? usual);
  }
  for (const swatch of $$("#looks button")) swatch.ariaPressed = swatch.value === look;
  fillList($("#bands"), bands, makeBand, fillBand);
}

/** @param {(bands: Keys[]) => Keys[]} change */
const withBands = (change) => withSection("color", { bands: change(state.settings.color.bands) });

/** @param {number} index */
function makeBand(index) {
  const row = fromTemplate("band-row");
  /** @type {(keys: Keys) => State} */
  const changing = (keys) => withBands((bands) => bands.with(index, { ...bands[index], ...keys }));
  const [color, limit] = $$("input", row);
  color.oninput = () => commit(changing({ color: color.value }), "band");
  limit.onchange = () => {
    const { value } = limit;
    applyChecked(() => changing({ up_to: value }));
  };
  $("button", row).onclick = () => applyChecked(() => withBands((all) => all.toSpliced(index, 1)));
  return row;
}

/**
 * @param {HTMLElement} row
 * @param {Keys} band
 */
function fillBand(row, band) {
  setValue($("[type=color]", row), band.color);
  setValue($("[type=text]", row), band.up_to ?? "");
}

/** @param {Keys[]} bands */
function addBand(bands) {
  const closed = bands.filter((band) => band.up_to);
  const band = { up_to: 2 * (Number(closed.at(-1)?.up_to) || 4), color: "#f08a2c" };
  return bands.toSpliced(closed.length, 0, band);
}

/** @param {[string, string[]]} parts */
function makeSwatch([name, colors]) {
  const swatch = fromTemplate("swatch");
  swatch.value = $("span", swatch).textContent = name;
  $("i", swatch).style.background = `linear-gradient(90deg, ${colors.join(", ")})`;
  swatch.onclick = () => commit(withValue("color.palette", name));
  return swatch;
}

/** @param {string} name */
function showPanel(name) {
  $("#panel").hidden = !name;
  for (const section of $$("#panel section")) section.hidden = section.id !== `${name}-panel`;
  for (const button of $$("[aria-controls=panel]")) {
    button.ariaExpanded = button.dataset.action === name;
  }
  $("#panel").dispatchEvent(new Event("switch"));
  if (!name) return;
  $("#panel h2").textContent = $(`#${name}-panel`).ariaLabel;
  $("#panel").focus();
}

export const closePanel = () => showPanel(null);

/** @param {string} name */
export const togglePanel = (name) => showPanel($(`#${name}-panel`).hidden ? name : null);

/** @param {Keys} opening */
export function startPanels({ palettes, looks }) {
  startLooks(looks, (name) => commit(withLook(name)));
  $("#palettes").append(...Object.entries(palettes).map(makeSwatch));
  $("#panel").addEventListener("input", onControl);
  $("#panel").addEventListener("change", onControl);
  $("#add-band").onclick = () => applyChecked(() => withBands(addBand));
  subscribe(update);
}
