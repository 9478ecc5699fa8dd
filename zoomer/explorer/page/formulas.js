// The table of formulas, as the server sends it.

/** @import { Formula, Keys } from "./types.js" */

/** @type {Formula[]} */
let formulas = [];

/** @param {Formula[]} table */
export function setFormulas(table) {
  formulas = table;
  const options = table.map(({ name, title }) => new Option(title, name));
  options.at(-1).hidden = true; // A hybrid is typed.
  document.querySelector('[data-key="fractal.formula"]').append(...options);
}

/**
 * A `fractal` section's formula as it is typed. A hybrid is `name, name^3`.
 * @param {Keys} fractal
 */
export function formulaText({ formula = formulas[0].name }) {
  /** @type {(step: any) => string} */
  const text = (step) => (step.power ? `${step.formula}^${step.power}` : step.formula ?? step);
  return [formula].flat().map(text).join(", ");
}

/**
 * Its row. The first of the table is the default, and the last stands for every hybrid.
 * @param {Keys} fractal
 */
export function formulaOf(fractal) {
  const text = formulaText(fractal);
  if (/[,^]/.test(text)) return formulas.at(-1);
  return formulas.find(({ name }) => name === text) ?? formulas[0];
}
