// Numbers and lengths as the page shows them.
import { state } from './state.mjs';

const MOST_LETTERS = 6; // besides a sign

/**
 * The nearest text that fits. A large number keeps all its whole digits, and rounding noise is 0.
 * @param {number} value
 */
export function shortNumber(value) {
  const size = Number(Math.abs(value).toFixed(12));
  const fitting = [
    ...[0, 1, 2, 3, 4].map((digits) => size.toFixed(digits)),
    ...(size < 1 ? [0, 1].map((digits) => size.toExponential(digits)) : []),
  ].filter((text, index) => index === 0 || text.length <= MOST_LETTERS);
  const error = (/** @type {string} */ text) => Math.abs(Number(text) - size);
  const best = fitting.reduce((nearest, text) => (error(text) < error(nearest) ? text : nearest));
  return value < 0 && Number(best) > 0 ? `-${best}` : best;
}

/**
 * With three digits, in metric units if the scene knows its scale.
 * @param {number} units
 */
export function lengthText(units) {
  const rounded = (/** @type {number} */ value) => Number(value.toPrecision(3));
  const meters = rounded(units * (state.scene.editing?.document.meters_per_unit ?? NaN));
  if (Number.isNaN(meters)) return `${rounded(units)} unit${rounded(units) === 1 ? '' : 's'}`;
  if (meters >= 1) return `${meters} m`;
  return meters >= 0.01 ? `${rounded(meters * 100)} cm` : `${rounded(meters * 1000)} mm`;
}

/**
 * Takes a decimal point or comma, and an optional unit. Anything else gives NaN.
 * @param {string} text
 */
export function metersOfText(text) {
  const [, number, name = 'm'] =
    text
      .trim()
      .toLowerCase()
      .match(/^([\d.,]+(?:e-?\d+)?)\s*([a-z]+)?$/) ?? [];
  const metersPerUnit = new Map(Object.entries({ mm: 0.001, cm: 0.01, m: 1, km: 1000, in: 0.0254, ft: 0.3048 }));
  return Number(number?.replace(',', '.')) * (metersPerUnit.get(name) ?? NaN);
}
