// The keyframes: adding, retiming, reordering and deleting them.

import { add, log10, ratio, toPlaces } from "./decimal.js";
import { measureFreeSpace } from "./framing.js";
import { goTo, setTime, stopPlaying } from "./playback.js";
import { keyframeOf } from "./scenes.js";
import { commit, plane, state, subscribe, withPlane, withSettings } from "./store.js";
import { showThumbnails } from "./thumbnails.js";
import { duration, parseTime, timeText, withDuration, withKeyframeAt } from "./times.js";
import { $, fillList, fromTemplate, reportTyped, setValue, toast } from "./ui.js";

/** @import { Keyframe, Keys, State, View } from "./types.js" */

const SHORTEST_SECONDS = 3;
const SECONDS_A_DECADE = 2;

const keyframes = () => plane().keyframes;

/**
 * A timeline of another length no longer follows the song.
 * @param {State} next
 */
function commitTimeline(next) {
  const leavesSong = next.settings.duration === "audio" && duration(next) !== duration();
  commit(leavesSong ? withSettings({ duration: undefined }, next) : next);
  if (leavesSong) toast("The length no longer follows the song.");
}

/** @param {Keyframe[]} changed */
const setKeyframes = (changed) => commitTimeline(withPlane({ keyframes: changed }));

/** @param {() => State} change */
function applyTyped(change) {
  try {
    const next = change();
    reportTyped();
    commitTimeline(next);
  } catch (error) {
    reportTyped(error);
    update();
  }
}

/**
 * @param {number} index
 * @param {Keys} keys
 */
const change = (index, keys) => keyframes().with(index, { ...keyframes()[index], ...keys });

export function toggleTimeline(isOpen = $("#timeline").hidden) {
  $("#timeline").hidden = !isOpen;
  $("[data-action=timeline]").ariaExpanded = isOpen;
  measureFreeSpace();
  showThumbnails();
}

/**
 * Late enough for a steady dive to it.
 * @param {State} of
 */
function withViewAdded(of) {
  const { view, keyframes } = plane(of);
  const last = keyframes.at(-1);
  const decades = last ? Math.abs(log10(view.zoom) - log10(last.view.zoom)) : 0;
  const seconds = Math.max(SHORTEST_SECONDS, Math.round(decades * SECONDS_A_DECADE));
  const time = last ? toPlaces(add(last.time, seconds), 9) : "0";
  return [...keyframes, { time, ease: "smooth", ...keyframeOf(view) }];
}

export function addKeyframe() {
  setKeyframes(withViewAdded(state));
  setTime(duration());
  toggleTimeline(true);
  $("#add-keyframe").scrollIntoView({ inline: "nearest", block: "nearest" });
}

/**
 * Adds keyframes that are timed from a view, and that view before them unless the path ends there.
 * @param {View} view
 * @param {Keyframe[]} following
 */
export function appendDive(view, following) {
  const here = withPlane({ view }, { ...state, mode: "parameter" });
  const isEnd = plane(here).keyframes.at(-1)?.view === view;
  const earlier = isEnd ? plane(here).keyframes : withViewAdded(here);
  const from = earlier.at(-1).time;
  const added = following.map((keyframe) => ({
    ...keyframe,
    time: toPlaces(add(from, keyframe.time), 9),
    view: { ...view, ...keyframe.view },
  }));
  const next = withPlane({ keyframes: [...earlier, ...added] }, here);
  commitTimeline(withSettings({ pace: state.settings.pace ?? "auto" }, next));
  setTime(ratio(from));
  toggleTimeline(true);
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
  time.onchange = () => applyTyped(() => withKeyframeAt(index, parseTime(time.value)));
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
  setValue($(".time", card), timeText(time));
  setValue($(".ease", card), ease);
  $(".earlier", card).disabled = index === 0;
  $(".later", card).disabled = index === keyframes().length - 1;
}

function update() {
  fillList($("#keyframes"), keyframes(), makeCard, fillCard);
  fillList($("#ticks"), keyframes(), () => document.createElement("i"), (tick, { time }) => {
    tick.style.left = `${(100 * ratio(time)) / (duration() || 1)}%`;
  });
  $("#length").disabled = !duration();
  setValue($("#length"), timeText(keyframes().at(-1)?.time ?? 0));
  showThumbnails();
}

export function startTimeline() {
  $("#length").onchange = () => applyTyped(() => withDuration(parseTime($("#length").value)));
  subscribe((before) => {
    if (!before || plane(before).keyframes !== keyframes()) update();
    keyframes().forEach(({ view }, index) => {
      $("#keyframes").children[index].classList.toggle("current", view === plane().view);
    });
  });
}
