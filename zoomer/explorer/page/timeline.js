// The keyframes: adding, retiming, reordering and deleting them.

import { add, log10, ratio, toPlaces } from "./decimal.js";
import { redraw } from "./overlay.js";
import { duration, goTo, setTime, stopPlaying } from "./playback.js";
import { keyframeOf } from "./scenes.js";
import { commit, plane, subscribe, withPlane } from "./store.js";
import { showThumbnails } from "./thumbnails.js";
import { $, fillList, fromTemplate, setValue, toast } from "./ui.js";

/** @import { Keyframe, Keys } from "./types.js" */

const SHORTEST_SECONDS = 3;
const SECONDS_A_DECADE = 2;
const TIME = /^(?:(\d{1,4}):)?(\d{1,6}(?:\.\d{0,9})?|\.\d{1,9})\s*s?$/;

const keyframes = () => plane().keyframes;

/** @param {Keyframe[]} changed */
const setKeyframes = (changed) => commit(withPlane({ keyframes: changed }));

/**
 * @param {number} index
 * @param {Keys} keys
 */
const change = (index, keys) => keyframes().with(index, { ...keyframes()[index], ...keys });

export function toggleTimeline(isOpen = $("#timeline").hidden) {
  $("#timeline").hidden = !isOpen;
  $("[data-action=timeline]").ariaExpanded = isOpen;
  redraw();
  showThumbnails();
}

/** Late enough for a steady dive to it. */
export function addKeyframe() {
  const { view } = plane();
  const last = keyframes().at(-1);
  const decades = last ? Math.abs(log10(view.zoom) - log10(last.view.zoom)) : 0;
  const seconds = Math.max(SHORTEST_SECONDS, Math.round(decades * SECONDS_A_DECADE));
  const time = last ? toPlaces(add(last.time, seconds), 9) : "0";
  setKeyframes([...keyframes(), { time, ease: "smooth", ...keyframeOf(view) }]);
  setTime(ratio(time));
  toggleTimeline(true);
  $("#add-keyframe").scrollIntoView({ inline: "nearest", block: "nearest" });
}

/**
 * @param {number} index
 * @param {string} text
 */
function retime(index, text) {
  const [, minutes = 0, seconds] = TIME.exec(text.trim()) ?? [];
  const time = seconds && add(60 * Number(minutes), seconds);
  const isTaken = keyframes().some((other, at) => at !== index && other.time === time);
  /** @type {(a: Keyframe, b: Keyframe) => number} */
  const byTime = (a, b) => ratio(a.time) - ratio(b.time);
  if (time && !isTaken) return setKeyframes(change(index, { time }).sort(byTime));
  toast(time ? `Another keyframe is at ${time} s.` : "Write a time such as 12.5 or 1:30.", "error");
  update();
}

/**
 * The views change places; the times stay.
 * @param {number} index
 * @param {number} other
 * @param {string} selector
 */
function swap(index, other, selector) {
  const [a, b] = [keyframes()[index], keyframes()[other]];
  setKeyframes(keyframes().with(index, { ...b, time: a.time }).with(other, { ...a, time: b.time }));
  if ($(":focus-visible")) $(selector, $("#keyframes").children[other]).focus();
}

/** @param {number} index */
function visit(index) {
  const { time, view } = keyframes()[index];
  stopPlaying();
  goTo(ratio(time), view);
}

/** @param {number} index */
function makeCard(index) {
  const card = fromTemplate("keyframe-card");
  card.ariaLabel = `Keyframe ${index + 1}`;
  $(".visit", card).onclick = () => visit(index);
  const [time, ease] = [$(".time", card), $(".ease", card)];
  time.onchange = () => retime(index, time.value);
  ease.onchange = () => setKeyframes(change(index, { ease: ease.value }));
  $(".earlier", card).onclick = () => swap(index, index - 1, ".earlier");
  $(".later", card).onclick = () => swap(index, index + 1, ".later");
  $(".retake", card).onclick = () => setKeyframes(change(index, keyframeOf(plane().view)));
  $(".delete", card).onclick = () => setKeyframes(keyframes().toSpliced(index, 1));
  return card;
}

/**
 * @param {HTMLElement} card
 * @param {Keyframe} keyframe
 * @param {number} index
 */
function fillCard(card, { time, ease }, index) {
  setValue($(".time", card), time);
  setValue($(".ease", card), ease);
  $(".earlier", card).disabled = index === 0;
  $(".later", card).disabled = index === keyframes().length - 1;
}

function update() {
  fillList($("#keyframes"), keyframes(), makeCard, fillCard);
  fillList($("#ticks"), keyframes(), () => document.createElement("i"), (tick, { time }) => {
    tick.style.left = `${(100 * ratio(time)) / (duration() || 1)}%`;
  });
  showThumbnails();
}

export function startTimeline() {
  subscribe((before) => {
    if (!before || plane(before).keyframes !== keyframes()) update();
    keyframes().forEach(({ view }, index) => {
      $("#keyframes").children[index].classList.toggle("current", view === plane().view);
    });
  });
}
