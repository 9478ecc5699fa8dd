// The captions: their rows in the panel, their spans on the timeline, and which of them show now.

import { ratio } from "./decimal.js";
import { marks, redraw } from "./overlay.js";
import { applyChecked } from "./panels.js";
import { playhead } from "./playback.js";
import { commit, state, subscribe, withSettings } from "./store.js";
import { duration, parseTime, timeText } from "./times.js";
import { $, $$, fillList, fromTemplate, setValue } from "./ui.js";

/** @import { Keys } from "./types.js" */

const USUAL_SECONDS = 4;

/** @returns {Keys[]} */
const captions = () => state.settings.captions ?? [];

/** @param {Keys} caption */
const spanOf = ({ start, end }) => [ratio(start ?? 0), end ? ratio(end) : Infinity];

/** At the playhead, or as near it as leaves the time to read it. */
export function addCaption() {
  const start = Math.max(0, Math.min(playhead.time, duration() - USUAL_SECONDS));
  const [from, to] = [start, start + USUAL_SECONDS].map((time) => String(+time.toFixed(1)));
  commit(withSettings({ captions: [...captions(), { text: "Caption", start: from, end: to }] }));
  $("#captions > :last-child textarea").select();
}

/** @param {number} index */
function makeRow(index) {
  const row = fromTemplate("caption-row");
  for (const field of $$("[name]", row)) {
    field.onchange = () => {
      const { name, value } = field;
      applyChecked(() => {
        const read = name === "text" ? value : value.trim() ? parseTime(value) : undefined;
        const changed = { ...captions()[index], [name]: read };
        return withSettings({ captions: captions().with(index, changed) });
      });
    };
  }
  const remove = () => withSettings({ captions: captions().toSpliced(index, 1) });
  $("button", row).onclick = () => commit(remove());
  return row;
}

/**
 * @param {HTMLElement} row
 * @param {Keys} caption
 */
function fillRow(row, { text = "", start = 0, end = "" }) {
  const [words, from, to] = $$("[name]", row);
  setValue(words, text);
  setValue(from, timeText(start));
  setValue(to, timeText(end));
}

/**
 * @param {HTMLElement} bar
 * @param {Keys} caption
 */
function fillBar(bar, caption) {
  const [from, to] = spanOf(caption).map((time) => Math.min(100, 100 * time / (duration() || 1)));
  Object.assign(bar.style, { left: `${from}%`, width: `${to - from}%` });
}

function showCurrent() {
  /** @type {(span: number[]) => boolean} */
  const isNow = ([from, to]) => from <= playhead.time && playhead.time < to;
  marks.captions = captions().filter((each) => isNow(spanOf(each))).map(({ text }) => text ?? "");
  redraw();
}

export function startCaptions() {
  subscribe(() => {
    fillList($("#captions"), captions(), makeRow, fillRow);
    fillList($("#spans"), captions(), () => document.createElement("i"), fillBar);
  });
  playhead.addEventListener("time", showCurrent);
}
