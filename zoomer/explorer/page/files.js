// Saving the scene, and rendering it to a still or a video.

import { whenTypingEnds } from "./panels.js";
import { fitFor, stillScene, wholeScene } from "./scenes.js";
import { ask, fetchJson } from "./server.js";
import { plane, state } from "./store.js";
import { $, askToConfirm, report, toast } from "./ui.js";

/** @import { Keys, State } from "./types.js" */

const TAKEN = 409;
const POLL_MS = 300;

/** @type {string | null} */
let saved = null;

/** @param {State} state */
const keyframesOf = ({ planes }) =>
  JSON.stringify(Object.values(planes).map((each) => each.keyframes));

/**
 * Resolves to nothing if the file exists and the user keeps it.
 * @param {string} route
 * @param {Keys} body
 */
async function sendFile(route, body) {
  try {
    return await ask(route, body);
  } catch (error) {
    if (error.status !== TAKEN) throw error;
    return (await askToConfirm(error.message)) && ask(route, { ...body, overwrite: true });
  }
}

export async function save() {
  await whenTypingEnds();
  const of = state;
  const answer = await sendFile("save", { scene: wholeScene(of), name: $("#scene-name").value });
  if (!answer) return;
  saved = keyframesOf(of);
  toast(`Saved ${answer.name}${answer.kept ? `; the old file is ${answer.kept}` : ""}`);
}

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
  toast(status.state === "done" ? `Saved ${status.name}` : "Cancelled the render");
}

/** @param {Keys} keys */
function showJob({ name, share }) {
  $("#job").hidden = false;
  $("#job span").textContent = name;
  $("#job output").value = `${Math.floor(100 * share)}%`;
  $("#job progress").value = share;
}

/**
 * @param {string} name
 * @param {State} opened
 */
export async function startFiles(name, opened) {
  const stem = name.replace(/^.*\/|\.[^.]*$/g, "");
  $("#scene-name").value = name;
  $("#still-name").value = `output/${stem}.png`;
  $("#video-name").value = `output/${stem}.mp4`;
  $("#job button").onclick = () => fetchJson("job", "DELETE").catch(report);
  saved = keyframesOf(opened);
  addEventListener("beforeunload", (event) => {
    if (keyframesOf(state) !== saved) event.preventDefault();
  });
  const status = await fetchJson("job");
  if (status?.state === "running") await watch(status);
}
