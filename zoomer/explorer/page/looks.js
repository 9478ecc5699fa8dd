// The named looks, as the server sends them, and the defaults that follow from a scene's.

import { $, fromTemplate } from "./ui.js";

/** @import { Keys } from "./types.js" */

/** @type {Record<string, {summary: string, keys: Keys}>} */
let looks = {};

/**
 * @param {typeof looks} table The default one first.
 * @param {(name: string) => void} choose
 */
export function startLooks(table, choose) {
  looks = table;
  const entries = Object.entries(table);
  $("#looks").append(...entries.map(([name, { summary }], index) => {
    const swatch = fromTemplate("swatch");
    swatch.value = $("span", swatch).textContent = name;
    swatch.title = summary;
    // looks.jpg has a picture of each, one under the other.
    $("i", swatch).style.backgroundPositionY = `${(100 * index) / (entries.length - 1)}%`;
    swatch.onclick = () => choose(name);
    return swatch;
  }));
}

/** @param {Keys} settings */
export function modeOf({ version, color }) {
  return color.mode ?? ((version > 1 || color.look) && !color.transfer ? "auto" : "smooth");
}

/**
 * The `color` section with its look's keys filled in, as zoomer/scene/style.py does it.
 * @param {Keys} settings
 * @returns {Keys}
 */
export function colorOf(settings) {
  const mode = modeOf(settings);
  const look = settings.color.look ?? (mode === "auto" ? Object.keys(looks)[0] : undefined);
  const given = Object.entries(settings.color).filter(([, value]) =>
    ![undefined, ""].includes(value)
  );
  return { ...looks[look]?.keys, ...Object.fromEntries(given), mode, look };
}
