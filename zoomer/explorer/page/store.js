// Everything that can be undone, as one immutable value.

/** @import { Gesture, Keys, State } from "./types.js" */

const REMEMBERED = 500;
const SAME_GESTURE_MS = 600;

/** @type {State} */
export let state = null;

/** @type {State[]} */
const past = [];
/** @type {State[]} */
const future = [];
/** @type {((before: State | null) => void)[]} */
const listeners = [];
/** @type {{gesture: Gesture, at: number}} */
let last = { gesture: null, at: 0 };

/** @param {State} [of] */
export const plane = (of = state) => of.planes[of.mode];
export const canUndo = () => past.length > 0;
export const canRedo = () => future.length > 0;

/** @param {(before: State | null) => void} listener */
export const subscribe = (listener) => listeners.push(listener);

/**
 * Without a step to undo.
 * @param {State} next
 */
export function show(next) {
  const before = state;
  state = next;
  for (const listener of listeners) listener(before);
}

/**
 * For another scene, to which no earlier step applies.
 * @param {State} next
 */
export function restart(next) {
  past.length = future.length = 0;
  show(next);
}

/**
 * One step undoes all changes of a gesture: an object, or a name repeated in quick succession.
 * @param {State} next
 * @param {Gesture} [gesture]
 */
export function commit(next, gesture = null) {
  const at = performance.now();
  const lasts = typeof gesture === "object" || at - last.at < SAME_GESTURE_MS;
  if (!(gesture && gesture === last.gesture && lasts)) past.push(state);
  if (past.length > REMEMBERED) past.shift();
  future.length = 0;
  last = { gesture, at };
  show(next);
}

/**
 * @param {State[]} from
 * @param {State[]} to
 */
function moveInHistory(from, to) {
  if (!from.length) return;
  to.push(state);
  last = { gesture: null, at: 0 };
  show(from.pop());
}

export const undo = () => moveInHistory(past, future);
export const redo = () => moveInHistory(future, past);

/**
 * @param {Keys} changes
 * @param {State} [of]
 * @returns {State}
 */
export const withPlane = (changes, of = state) => ({
  ...of,
  planes: { ...of.planes, [of.mode]: { ...plane(of), ...changes } },
});

/**
 * @param {Keys} changes
 * @param {State} [of]
 */
export const withView = (changes, of = state) =>
  withPlane({ view: { ...plane(of).view, ...changes } }, of);

/**
 * @param {Keys} changes
 * @param {State} [of]
 * @returns {State}
 */
export const withSettings = (changes, of = state) => ({
  ...of,
  settings: { ...of.settings, ...changes },
});

/**
 * @param {string} name
 * @param {Keys} changes
 * @param {State} [of]
 */
export const withSection = (name, changes, of = state) =>
  withSettings({ [name]: { ...of.settings[name], ...changes } }, of);

/**
 * @param {Keys} changes
 * @param {State} [of]
 * @returns {State}
 */
export const withIfs = (changes, of = state) => ({ ...of, ifs: { ...of.ifs, ...changes } });
