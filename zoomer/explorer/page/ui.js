// Small things that every part of the page uses. Text only ever goes in as text.

/** @import { Point } from "./types.js" */

/**
 * @param {string} selector
 * @param {ParentNode} [root]
 * @returns {any}
 */
export const $ = (selector, root = document) => root.querySelector(selector);

/**
 * @param {string} selector
 * @param {ParentNode} [root]
 * @returns {any[]}
 */
export const $$ = (selector, root = document) => [...root.querySelectorAll(selector)];

/** @param {string} id */
export const fromTemplate = (id) => $(`#${id}`).content.firstElementChild.cloneNode(true);

/**
 * Gives `parent` one child for each item. Children are reused, which keeps the focus in place.
 * @template T
 * @param {HTMLElement} parent
 * @param {T[]} items
 * @param {(index: number) => Element} make
 * @param {(child: any, item: T, index: number) => void} fill
 */
export function fillList(parent, items, make, fill) {
  while (parent.children.length > items.length) parent.lastElementChild.remove();
  while (parent.children.length < items.length) parent.append(make(parent.children.length));
  items.forEach((item, index) => fill(parent.children[index], item, index));
}

/**
 * Leaves alone a field that is being typed in.
 * @param {any} control
 * @param {any} value
 */
export function setValue(control, value) {
  if (control.type === "checkbox") control.checked = Boolean(value);
  else if (!("typing" in control.dataset)) control.value = value;
}

/** @type {number} */
let toastTimer;

/**
 * @param {string} text
 * @param {string} [kind]
 */
export function toast(text, kind = "note") {
  const element = $("#toast");
  element.textContent = text;
  element.className = `glass ${kind}`;
  element.hidden = false;
  clearTimeout(toastTimer);
  if (kind !== "busy") toastTimer = setTimeout(() => hideToast(), kind === "error" ? 9000 : 3500);
}

/**
 * Given an error, only if that is what it shows.
 * @param {Error} [error]
 */
export function hideToast(error) {
  if (!error || $("#toast").textContent === error.message) $("#toast").hidden = true;
}

/** @param {Error} error */
export function report(error) {
  if (error.name !== "AbortError") toast(error.message, "error");
}

/** @type {Error | null} */
let complaint = null;

/**
 * For a value that was typed. Without an error, a sound value has been taken since.
 * @param {Error} [error]
 */
export function reportTyped(error) {
  if (error) report(error);
  else if (complaint) hideToast(complaint);
  complaint = error;
}

/**
 * Resolves to whether the user agreed.
 * @param {string} question
 */
export function askToConfirm(question, heading = "Replace the file?", yes = "Replace") {
  const dialog = $("#confirm");
  dialog.ariaLabel = $("h2", dialog).textContent = heading;
  $("[value=yes]", dialog).textContent = yes;
  $("p", dialog).textContent = question;
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes"), { once: true });
  });
}

/**
 * Calls `draw` before the next repaint, once however often it is asked for.
 * @param {() => void} draw
 */
export function oncePerFrame(draw) {
  let asked = false;
  return () => {
    if (asked) return;
    asked = true;
    requestAnimationFrame(() => {
      asked = false;
      draw();
    });
  };
}

/**
 * A context that covers the window at the screen's resolution, and counts in CSS pixels.
 * @param {HTMLCanvasElement} canvas
 */
export function windowContext(canvas) {
  const width = Math.round(innerWidth * devicePixelRatio);
  const height = Math.round(innerHeight * devicePixelRatio);
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d");
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  return context;
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {ImageBitmap} bitmap
 */
export function drawInto(canvas, bitmap) {
  Object.assign(canvas, { width: bitmap.width, height: bitmap.height });
  canvas.getContext("2d").drawImage(bitmap, 0, 0);
}

/**
 * @param {Point} point
 * @param {(text: string) => string} [shorten]
 */
export function pointText([real, imaginary], shorten = (text) => text) {
  const sign = imaginary.startsWith("-") ? "−" : "+";
  return `${shorten(real).replace(/^-/, "−")} ${sign} ${shorten(imaginary).replace(/^-/, "")}i`;
}

/** @param {number} seconds */
export function roughly(seconds) {
  if (seconds < 90) return `${Math.max(1, Math.round(seconds))} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** @param {string} text */
export const elide = (text) => text.length > 22 ? `${text.slice(0, 11)}…${text.slice(-7)}` : text;

/**
 * @param {Event} event
 * @returns {any}
 */
export const targetOf = (event) => event.target;

export function startFields() {
  addEventListener("input", (event) => {
    const field = targetOf(event);
    if (field.matches("input[type=text], textarea")) field.dataset.typing = "";
  });
  for (const type of ["change", "focusout"]) {
    addEventListener(type, (event) => delete targetOf(event).dataset?.typing, true);
  }
  // After a click, Enter and Space belong to the picture again.
  addEventListener("click", (event) => event.detail && targetOf(event).closest("button")?.blur());
}
