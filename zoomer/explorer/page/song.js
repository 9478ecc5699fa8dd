// The song: its waveform under the timeline, and its sound while that plays.

import { playhead } from "./playback.js";
import { wholeScene } from "./scenes.js";
import { ask, fetchJson, latestOnly } from "./server.js";
import { commit, show, state, subscribe, withSettings } from "./store.js";
import { duration, withDuration } from "./times.js";
import { $, report } from "./ui.js";

const MOST_DRIFT = 0.25; // In seconds, between the sound and the picture.
const BAR = 2; // In pixels, with its gap.

/** @type {{description: string, seconds: number, start: number, fade: number[], peaks: number[]}} */
let song = null;
let wanted = "";

/** @param {number} at A time of the file. */
function volumeAt(at) {
  const [start, length] = song.fade;
  return length ? Math.min(1, Math.max(0, 1 - (at - start) / length)) : 1;
}

function drawWaveform() {
  const canvas = $("#waveform");
  canvas.hidden = !song;
  if (!song) return;
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  const context = canvas.getContext("2d");
  context.scale(devicePixelRatio, devicePixelRatio);
  context.fillStyle = "#7fb7e8";
  const seconds = duration() || song.seconds - song.start;
  /** @type {(x: number) => number} */
  const timeAt = (x) => song.start + (x / width) * seconds;
  for (let x = 0; x < width; x += BAR) {
    const [from, to] = [x, x + BAR].map((at) => (timeAt(at) / song.seconds) * song.peaks.length);
    const peak = Math.max(0, ...song.peaks.slice(Math.floor(from), Math.ceil(to)));
    const tall = peak * volumeAt(timeAt(x)) * height;
    context.fillRect(x, (height - tall) / 2, BAR - 0.5, tall);
  }
}

function follow() {
  const player = $("#song");
  const at = song && song.start + playhead.time;
  if (!song || !playhead.isRunning || at >= song.seconds) return player.pause();
  player.volume = volumeAt(at);
  const hasDrifted = !player.seeking && Math.abs(player.currentTime - at) > MOST_DRIFT;
  if (player.paused || hasDrifted) player.currentTime = at;
  if (player.paused) player.play().catch(report);
}

const load = latestOnly(async () => {
  const { file } = state.settings.audio;
  song = null;
  try {
    if (file) song = await ask("sound", { scene: wholeScene(state) });
    const source = `api/song?${new URLSearchParams({ file })}`;
    if (song && $("#song").getAttribute("src") !== source) $("#song").src = source;
  } finally {
    $("#song-facts").textContent = song?.description ?? "";
    $("#fit-song").hidden = !song;
    drawWaveform();
  }
  // Another start leaves another length to follow.
  if (song && state.settings.duration === "audio" && duration() && !isFitted()) show(fitted());
});

const isFitted = () => Math.abs(song.seconds - song.start - duration()) < 0.002;

const fitted = () =>
  withSettings({ duration: "audio" }, withDuration((song.seconds - song.start).toFixed(3)));

/** Scales the timeline to the song's length, or lets go of that. */
export function toggleSongFit() {
  if (state.settings.duration === "audio") commit(withSettings({ duration: undefined }));
  else if (duration()) commit(fitted());
  else throw new Error("Add two keyframes first.");
}

async function offerSongs() {
  const { songs } = await fetchJson("files");
  $("#songs").replaceChildren(...songs.map((/** @type {string} */ name) => new Option(name)));
}

export function startSong() {
  subscribe(() => {
    $("#fit-song").ariaPressed = state.settings.duration === "audio";
    const key = JSON.stringify([state.settings.audio, duration()]);
    if (key !== wanted) load().catch(report);
    wanted = key;
  });
  playhead.addEventListener("time", follow);
  new ResizeObserver(drawWaveform).observe($("#track"));
  $("[data-key='audio.file']").onfocus = () => offerSongs().catch(report);
}
