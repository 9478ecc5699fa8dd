// The keyframes' small pictures, drawn only while the large one is at rest.

import { passes } from "./refine.js";
import { appearanceOf, fitFor, isDrawable, liveScene } from "./scenes.js";
import { latestOnly, picture } from "./server.js";
import { plane, state } from "./store.js";
import { $, drawInto } from "./ui.js";

const SIZE = [160, 90];

const drawn = new WeakMap(); // By view.
let controller = new AbortController();

function showDrawn() {
  plane().keyframes.forEach(({ view }, index) => {
    const canvas = $("canvas", $("#keyframes").children[index]);
    if (drawn.has(view)) drawInto(canvas, drawn.get(view).bitmap);
    else canvas.width = SIZE[0];
  });
}

const drawMissing = latestOnly(async () => {
  const [of, { signal }] = [state, controller];
  for (const { view } of plane(of).keyframes) {
    const look = appearanceOf(of, view);
    if (drawn.get(view)?.look === look) continue;
    const scene = { ...liveScene(of, SIZE, 4, view), ...fitFor(of, view) };
    // Whatever is wrong with the scene, the large picture reports.
    const answer = await picture(scene, { aside: true, signal }).catch(/** @returns {null} */ () =>
      null
    );
    if (!answer) return;
    drawn.set(view, { look, bitmap: answer.bitmap });
    showDrawn();
  }
});

export function showThumbnails() {
  if ($("#timeline").hidden) return;
  showDrawn();
  if ($("#stage").dataset.status === "settled" && isDrawable(state)) drawMissing();
}

export function startThumbnails() {
  passes.addEventListener("settled", showThumbnails);
  passes.addEventListener("stale", () => {
    controller.abort();
    controller = new AbortController();
  });
}
