// Building an IFS: three clicks make a triangle, and corners can be dragged.

import { multiply, subtract } from "./decimal.js";
import { toPixel, toShortPoint } from "./geometry.js";
import { marks } from "./overlay.js";
import { homeView } from "./scenes.js";
import { frame } from "./framing.js";
import { commit, state, subscribe, withIfs, withView } from "./store.js";
import { $, fillList, fromTemplate, setValue, toast } from "./ui.js";

/** @import { Gesture, Keys, Pixel, Point } from "./types.js" */

const GRIP = 12;
const MOST_TRIANGLES = 256;
const COLORS = ["#ff7a59", "#ffc766", "#4fd1c5", "#8f8cff", "#f472b6", "#a3e06b", "#5ab0ff"];
const HINTS = [
  "Click three corners to place the base triangle.",
  "Now click three corners of a smaller triangle. The base is mapped onto it, again and again.",
  "Add another triangle, or drag a corner.",
];

/** @param {number} index */
const colorFor = (index) => (index ? COLORS[(index - 1) % COLORS.length] : "#ffffff");

/** @param {Point[]} parts */
function isFlat([a, b, c]) {
  /** @type {(p: Point, q: Point) => string} */
  const cross = (p, q) => multiply(subtract(p[0], a[0]), subtract(q[1], a[1]));
  return cross(b, c) === cross(c, b);
}

/**
 * Of corners that coincide, the last triangle's.
 * @param {Pixel} pixel
 */
export function cornerAt([x, y]) {
  if (state.mode !== "ifs" || !marks.triangles) return null;
  /** @type {{triangle: number, corner: number, point: Point, distance: number} | null} */
  let nearest = null;
  state.ifs.triangles.forEach(({ points }, triangle) =>
    points.forEach((point, corner) => {
      const [u, v] = toPixel(frame(), point);
      const distance = Math.hypot(u - x, v - y);
      if (distance <= (nearest?.distance ?? GRIP)) nearest = { triangle, corner, point, distance };
    })
  );
  return nearest;
}

/**
 * A click on an existing corner shares it exactly.
 * @param {Pixel} pixel
 */
export function addCorner(pixel) {
  const { triangles } = state.ifs;
  const corners = [...state.ifs.corners, cornerAt(pixel)?.point ?? toShortPoint(frame(), pixel)];
  marks.triangles = true;
  if (triangles.length === MOST_TRIANGLES) {
    return toast(`An IFS has at most ${MOST_TRIANGLES} triangles.`, "error");
  }
  if (corners.length < 3) return commit(withIfs({ corners }));
  if (!triangles.length && isFlat(corners)) {
    return toast("The base needs an area; click off the line.", "error");
  }
  const triangle = { points: corners, color: colorFor(triangles.length) };
  commit(withIfs({ corners: [], triangles: [...triangles, triangle] }));
}

/**
 * @param {number} index
 * @param {Keys} changes
 * @param {Gesture} [gesture]
 */
function changeTriangle(index, changes, gesture) {
  const { triangles } = state.ifs;
  const triangle = { ...triangles[index], ...changes };
  commit(withIfs({ triangles: triangles.with(index, triangle) }), gesture);
}

/**
 * @param {{triangle: number, corner: number}} parts
 * @param {Pixel} pixel
 * @param {Gesture} gesture
 */
export function moveCorner({ triangle, corner }, pixel, gesture) {
  const points = state.ifs.triangles[triangle]?.points.with(corner, toShortPoint(frame(), pixel));
  if (points && (triangle || !isFlat(points))) changeTriangle(triangle, { points }, gesture);
}

export function loadExample() {
  const [a, b, c] = [["-1.1", "-0.9"], ["1.1", "-0.9"], ["0", "1"]];
  const [ab, bc, ca] = [["0", "-0.9"], ["0.55", "0.05"], ["-0.55", "0.05"]];
  const triangles = [[a, b, c], [a, ab, ca], [ab, b, bc], [ca, bc, c]].map((points, index) => ({
    points,
    color: colorFor(index),
  }));
  commit(withIfs({ triangles, corners: [] }, withView(homeView("ifs"))));
}

/** @param {number} index */
function makeRow(index) {
  const row = fromTemplate("triangle-row");
  $("span", row).textContent = index ? `Map ${index}` : "Base";
  const color = $("input", row);
  color.oninput = () => changeTriangle(index, { color: color.value }, "color");
  $("button", row).onclick = () =>
    commit(withIfs({ triangles: state.ifs.triangles.toSpliced(index, 1) }));
  return row;
}

export function startIfs() {
  subscribe(() => {
    const { triangles } = state.ifs;
    fillList($("#triangles"), triangles, makeRow, (row, { color = "#ffffff" }) => {
      setValue($("input", row), color);
    });
    $("#hint").hidden = state.mode !== "ifs" || triangles.length >= HINTS.length;
    $("#hint span").textContent = HINTS[triangles.length] ?? "";
    $("#hint button").hidden = triangles.length > 0;
  });
}
