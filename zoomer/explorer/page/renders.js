// Rendering to a still or a video: the estimate before, the progress during, and the result after.

import { sendFile } from "./files.js";
import { whenTypingEnds } from "./panels.js";
import { fitFor, stillScene, wholeScene } from "./scenes.js";
import { ask, fetchJson } from "./server.js";
import { plane, state, subscribe } from "./store.js";
import { $, report, roughly, toast } from "./ui.js";

/** @import { Keys } from "./types.js" */

const POLL_MS = 300;
const PICTURE = /\.(png|jpe?g|gif|webp)$/i;

let estimating = { key: "", controller: new AbortController() };

/** @param {string} kind */
export async function startRender(kind) {
  await whenTypingEnds();
  if (kind === "video" && plane().keyframes.length < 2) {
    throw new Error("A video needs two keyframes or more. Press K to add the view as one.");
  }
  const still = { ...stillScene(state), ...fitFor(state, plane().view) };
  const scene = kind === "still" ? still : wholeScene(state);
  const status = await sendFile("render", { kind, scene, name: $(`#${kind}-name`).value });
  if (status) await watch(status);
}

/** @param {Keys} status */
async function watch(status) {
  closeResult();
  try {
    while (status.state === "running") {
      showJob(status);
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
      status = await fetchJson("job");
    }
  } finally {
    $("#job").hidden = true;
  }
  if (status.state === "failed") throw new Error(status.error);
  if (status.state === "done") showResult(status.name);
  toast(status.state === "done" ? `Saved ${status.name}` : "Cancelled the render");
}

/** @param {Keys} keys */
function showJob({ name, share, left }) {
  $("#job").hidden = false;
  $("#job span").textContent = name;
  $("#job output").value = `${Math.floor(100 * share)}%`;
  $("#job progress").value = share;
  $("#job small").textContent = left ? `About ${roughly(left)} left` : "Working";
}

/** @param {string} name */
function showResult(name) {
  const [shown, other] = (PICTURE.test(name) ? ["img", "video"] : ["video", "img"]).map((tag) =>
    $(`#result ${tag}`)
  );
  Object.assign(shown, { hidden: false, src: `api/result?at=${Date.now()}` });
  other.hidden = true;
  $("#result span").textContent = name;
  $("#result small").hidden = true;
  $("#result").hidden = false;
}

/** Letting go of the file matters on Windows, which cannot replace one that is open. */
function closeResult() {
  $("#result").hidden = true;
  $("#result video").removeAttribute("src");
  $("#result video").load();
}

/** Only while it can be seen, since it takes a few seconds of the processor. */
async function showEstimate() {
  const scene = !$("#export-panel").hidden && plane().keyframes.length > 1 && wholeScene(state);
  const key = JSON.stringify(scene);
  if (key === estimating.key) return;
  estimating.controller.abort();
  estimating = { key, controller: new AbortController() };
  $("#estimate").textContent = scene ? "Estimating…" : "A video needs two keyframes.";
  if (!scene) return;
  try {
    const { frames, seconds, bytes } = await ask(
      "estimate",
      { scene },
      estimating.controller.signal,
    );
    const needs = `${roughly(seconds)} on this CPU, and ${(bytes / 1e9).toFixed(1)}\u00a0GB`;
    $("#estimate").textContent = `${frames.toLocaleString("en")} frames: about ${needs}`;
  } catch (error) {
    if (error.name !== "AbortError") $("#estimate").textContent = error.message;
  }
}

export async function startRenders() {
  $("#job button").onclick = () => fetchJson("job", "DELETE").catch(report);
  $("#result button").onclick = closeResult;
  $("#result video").onerror = () => {
    $("#result video").hidden = true;
    $("#result small").hidden = false;
  };
  subscribe(showEstimate);
  $("#panel").addEventListener("switch", showEstimate);
  const status = await fetchJson("job");
  if (status?.state === "running") await watch(status);
}
