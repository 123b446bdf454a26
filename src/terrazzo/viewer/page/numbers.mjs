// Numbers as the narrow fields of the panel show them.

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
