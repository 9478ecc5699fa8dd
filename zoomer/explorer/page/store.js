// Everything that can be undone, as one immutable value:
//
//   mode       "mandelbrot", "julia" or "ifs"
//   planes     for each mode, its { view, keyframes }
//   ifs        { triangles, depth, corners }, where corners await their triangle
//   settings   the scene's other keys, as the server wrote them

const REMEMBERED = 500;
const SAME_GESTURE_MS = 600;

export let state = null;

const past = [];
const future = [];
const listeners = [];
let last = { gesture: null, at: 0 };

export const plane = (of = state) => of.planes[of.mode];
export const canUndo = () => past.length > 0;
export const canRedo = () => future.length > 0;
export const subscribe = (listener) => listeners.push(listener);

/** Without a step to undo. */
export function show(next) {
  const before = state;
  state = next;
  for (const listener of listeners) listener(before);
}

/** One step undoes all changes of a gesture: an object, or a name repeated in quick succession. */
export function commit(next, gesture = null) {
  const at = performance.now();
  const lasts = typeof gesture === "object" || at - last.at < SAME_GESTURE_MS;
  if (!(gesture && gesture === last.gesture && lasts)) past.push(state);
  if (past.length > REMEMBERED) past.shift();
  future.length = 0;
  last = { gesture, at };
  show(next);
}

function travel(from, to) {
  if (!from.length) return;
  to.push(state);
  last = { gesture: null, at: 0 };
  show(from.pop());
}

export const undo = () => travel(past, future);
export const redo = () => travel(future, past);

export const withPlane = (changes, of = state) => ({
  ...of,
  planes: { ...of.planes, [of.mode]: { ...plane(of), ...changes } },
});

export const withView = (changes, of = state) =>
  withPlane({ view: { ...plane(of).view, ...changes } }, of);

export const withSettings = (changes, of = state) => ({
  ...of,
  settings: { ...of.settings, ...changes },
});

export const withSection = (name, changes, of = state) =>
  withSettings({ [name]: { ...of.settings[name], ...changes } }, of);

export const withIfs = (changes, of = state) => ({ ...of, ifs: { ...of.ifs, ...changes } });
