// Lines over the picture: the zoom box, an orbit, an IFS's triangles and the video's frame.

import { middle, offsetToPixel, radius, toPixel } from "./geometry.js";
import { frame, isFramed, videoExtent } from "./framing.js";
import { state, subscribe } from "./store.js";
import { $, oncePerFrame, windowContext } from "./ui.js";

/** @import { Keys, Pixel, Point } from "./types.js" */

const FAR = 1e5;
const CAPTION_SIZE = 0.1; // In zooms.

/**
 * What is drawn besides the state. Call `redraw` after a change.
 * @type {{box: Pixel[], orbit: Keys, pointer: Pixel, triangles: boolean, crosshair: boolean,
 *   captions: string[]}}
 */
export const marks = {
  box: null,
  orbit: null,
  pointer: null,
  triangles: true,
  crosshair: false,
  captions: [],
};

export const redraw = oncePerFrame(() => {
  const context = windowContext($("#overlay"));
  context.clearRect(0, 0, innerWidth, innerHeight);
  context.lineJoin = "round";
  if (isFramed()) drawVideoFrame(context);
  if (!$("#timeline").hidden) drawCaptions(context);
  if (state.mode === "ifs" && marks.triangles) drawTriangles(context);
  if (marks.orbit?.view === frame().view) drawOrbit(context, marks.orbit.offsets);
  if (marks.box) outline(context, corners(marks.box[0], marks.box[1]), "#fff", true);
  if (marks.crosshair) drawCrosshair(context);
});

/**
 * @param {Pixel} pixel
 * @param {Pixel} other
 */
const corners = (
  [left, top],
  [right, bottom],
) => [[left, top], [right, top], [right, bottom], [left, bottom]];

/**
 * On a dark rim, to show on any colour.
 * @param {CanvasRenderingContext2D} context
 * @param {Pixel[]} pixels
 * @param {string} color
 * @param {number} [width]
 */
function outline(context, pixels, color, closed = false, width = 1.25) {
  context.beginPath();
  for (const [x, y] of pixels) context.lineTo(x, y);
  if (closed) context.closePath();
  for (const [strokeStyle, lineWidth] of [["#0007", width + 2], [color, width]]) {
    Object.assign(context, { strokeStyle, lineWidth }).stroke();
  }
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Pixel} pixel
 * @param {number} size
 * @param {string} fillStyle
 */
function dot(context, [x, y], size, fillStyle, strokeStyle = "#000a") {
  context.beginPath();
  context.arc(x, y, size, 0, 2 * Math.PI);
  Object.assign(context, { fillStyle, strokeStyle, lineWidth: 1.5 });
  context.fill();
  context.stroke();
}

/** @param {CanvasRenderingContext2D} context */
function drawVideoFrame(context) {
  const [across, up] = videoExtent().map((half) => half * radius(frame()));
  const [x, y] = middle(frame());
  context.beginPath();
  context.rect(0, 0, innerWidth, innerHeight);
  context.rect(x - across, y - up, 2 * across, 2 * up);
  context.fillStyle = "#000a";
  if (across) context.fill("evenodd");
  context.strokeStyle = "#fff5";
  context.lineWidth = 1;
  context.strokeRect(x - across - 0.5, y - up - 0.5, 2 * across + 1, 2 * up + 1);
}

/**
 * About where and how large the video has them.
 * @param {CanvasRenderingContext2D} context
 */
function drawCaptions(context) {
  const [unit, [x, y]] = [radius(frame()), middle(frame())];
  const [across, up] = videoExtent().map((half) => half * unit);
  const size = CAPTION_SIZE * unit;
  const style = { font: `${size}px system-ui, sans-serif`, textAlign: "center", fillStyle: "#fff" };
  Object.assign(context, style, { strokeStyle: "#000a", lineWidth: size / 5 });
  marks.captions.flatMap((text) => text.split("\n").reverse()).forEach((line, row) => {
    const baseline = y + up - size * (1.4 + 1.35 * row);
    context.strokeText(line, x, baseline, 1.8 * across);
    context.fillText(line, x, baseline, 1.8 * across);
  });
}

/** @param {CanvasRenderingContext2D} context */
function drawTriangles(context) {
  /** @type {(points: Point[]) => Pixel[]} */
  const pixelsOf = (points) => points.map((point) => toPixel(frame(), point));
  state.ifs.triangles.forEach(({ points, color = "#fff" }, index) => {
    const pixels = pixelsOf(points);
    if (!pixels.flat().every((part) => Math.abs(part) < FAR)) return;
    context.setLineDash(index ? [] : [7, 6]);
    outline(context, pixels, color, true);
    context.setLineDash([]);
    pixels.forEach((pixel, corner) => dot(context, pixel, corner ? 5 : 7, color, "#fff"));
  });
  const placed = pixelsOf(state.ifs.corners);
  const band = marks.pointer ? [...placed, marks.pointer] : placed;
  if (placed.length) outline(context, band, "#fff9", true);
  for (const pixel of placed) dot(context, pixel, 5, "#fff");
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Pixel[]} offsets
 */
function drawOrbit(context, offsets) {
  const pixels = offsets.map((offset) => offsetToPixel(frame(), offset));
  outline(context, pixels, "#fff9", false, 1);
  for (const pixel of pixels.slice(1)) dot(context, pixel, 2.75, "#fff");
  if (pixels.length) dot(context, pixels[0], 4.5, "#ffc766");
}

/** @param {CanvasRenderingContext2D} context */
function drawCrosshair(context) {
  const [x, y] = middle(frame());
  outline(context, [[x - 9, y], [x + 9, y]], "#fff");
  outline(context, [[x, y - 9], [x, y + 9]], "#fff");
}

export function startOverlay() {
  subscribe(redraw);
  addEventListener("resize", redraw);
}
