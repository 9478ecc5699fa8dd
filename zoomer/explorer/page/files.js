// Opening and saving scenes.

import { whenTypingEnds } from "./panels.js";
import { stateOf, wholeScene } from "./scenes.js";
import { ask, fetchJson } from "./server.js";
import { plane, restart, state } from "./store.js";
import { toggleTimeline } from "./timeline.js";
import { $, $$, askToConfirm, report, toast } from "./ui.js";

/** @import { Keys, State } from "./types.js" */

const TAKEN = 409;

/** @type {string | null} */
let saved = null;

/** @param {State} state */
const workOf = ({ planes, settings: { captions, audio } }) =>
  JSON.stringify([Object.values(planes).map((each) => each.keyframes), captions, audio]);

/**
 * Resolves to nothing if the file exists and the user keeps it.
 * @param {string} route
 * @param {Keys} body
 */
export async function sendFile(route, body) {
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
  saved = workOf(of);
  toast(`Saved ${answer.name}${answer.kept ? `; the old file is ${answer.kept}` : ""}`);
}

export async function showFiles() {
  const { scenes, shipped } = await fetchJson("files");
  /** @type {(name: string, isShipped: boolean) => HTMLElement} */
  const entry = (name, isShipped) => {
    const button = Object.assign(document.createElement("button"), { textContent: name });
    button.onclick = () => openFile(name, isShipped).catch(report);
    return button;
  };
  $("#own-files").replaceChildren(
    ...scenes.map((/** @type {string} */ name) => entry(name, false)),
  );
  $("#shipped").replaceChildren(...shipped.map((/** @type {string} */ name) => entry(name, true)));
  $("#open input").value = "";
  $("#open").showModal();
}

/**
 * @param {string} name
 * @param {boolean} shipped
 */
async function openFile(name, shipped) {
  $("#open").close();
  const question = "This scene has changes that are not saved.";
  if (workOf(state) !== saved && !await askToConfirm(question, "Open another?", "Open")) return;
  toast(`Opening ${name}`, "busy");
  const opening = await ask("open", { name, shipped });
  restart(stateOf(opening));
  takeNames(opening.name, state);
  toggleTimeline(plane().keyframes.length > 1);
  toast([`Opened ${name}`, ...opening.warnings].join("\n"));
}

/**
 * @param {string} name
 * @param {State} opened
 */
function takeNames(name, opened) {
  const stem = name.replace(/^.*\/|\.[^.]*$/g, "");
  $("#scene-name").value = name;
  $("#still-name").value = `output/${stem}.png`;
  $("#video-name").value = `output/${stem}.mp4`;
  saved = workOf(opened);
}

/**
 * @param {string} name
 * @param {State} opened
 */
export function startFiles(name, opened) {
  takeNames(name, opened);
  addEventListener("beforeunload", (event) => {
    if (workOf(state) !== saved) event.preventDefault();
  });
  $("#open input").oninput = () => {
    const part = $("#open input").value.toLowerCase();
    for (const each of $$("#open .names button")) {
      each.hidden = !each.textContent.toLowerCase().includes(part);
    }
  };
}
