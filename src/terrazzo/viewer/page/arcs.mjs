// The way of a camera between its keys. A plain curve through them would cut the corner between two views of one
// subject, so where two keys look at the same place, poses are put between them on an arc around it.
import { DEGREE, dot, length, minus, plus, times, turned, unit } from './maths.mjs';

/** @import { Vector } from './maths.mjs' */
/** @typedef {{time: number, translation: Vector, rotation: Vector}} Waypoint */

const WIDEST_STEP = 15 * DEGREE;

/** @type {(rotation: Vector) => Vector} */
const forwardOf = (rotation) => turned(unit(rotation), [0, 0, -1]);

/**
 * How far ahead of the nearer key the two lines of sight pass each other. It is 0 or less if they part.
 * @type {(from: Waypoint, to: Waypoint) => number}
 */
function radiusBetween(from, to) {
  const [first, second] = [from, to].map(({ rotation }) => forwardOf(rotation));
  const way = minus(to.translation, from.translation);
  // The small number settles it for lines of sight that are parallel or opposite.
  const along = (/** @type {Vector} */ axis) => dot(way, axis) / (dot(axis, axis) + 1e-4);
  return along(minus(first, second)) - Math.abs(along(plus(first, second)));
}

/**
 * As a cubic track of a scene file goes, from the key `index` to the next.
 * @type {(keys: Waypoint[], values: Vector[], index: number, share: number) => Vector}
 */
function curve(keys, values, index, share) {
  const seconds = keys[index + 1].time - keys[index].time;
  const [leaving, arriving] = [index, index + 1].map((i) =>
    i === 0 || i === keys.length - 1
      ? times(values[i], 0)
      : times(minus(values[i + 1], values[i - 1]), seconds / (keys[i + 1].time - keys[i - 1].time)),
  );
  const eased = plus(values[index], minus(values[index + 1], values[index]), share * share * (3 - 2 * share));
  return plus(plus(eased, leaving, share * (1 - share) ** 2), arriving, share * share * (share - 1));
}

/**
 * Gives the keys themselves and the poses between them.
 * @type {(keys: Waypoint[]) => Waypoint[]}
 */
export function routeThrough(keys) {
  const turns = keys.map(({ rotation }) => unit(rotation));
  for (let i = 1; i < turns.length; ++i) if (dot(turns[i - 1], turns[i]) < 0) turns[i] = times(turns[i], -1);

  return keys.flatMap((key, index) => {
    const next = keys[index + 1];
    const radius = next ? radiusBetween(key, next) : 0;
    if (radius <= 0) return [key];
    const angle = 4 * Math.asin(length(minus(turns[index], turns[index + 1])) / 2);
    const steps = Math.ceil(angle / WIDEST_STEP);
    // The keys before and after count as the nearer of these two, or they would pull the arc off its subject.
    const [first, last] = [key, next].map((own) => plus(own.translation, forwardOf(own.rotation), radius));
    const subjects = keys.map((_, i) => (i <= index ? first : last));
    const between = Array.from({ length: steps - 1 }, (_, i) => (i + 1) / steps).map((share) => {
      const rotation = unit(curve(keys, turns, index, share));
      const subject = curve(keys, subjects, index, share);
      const time = key.time + share * (next.time - key.time);
      return { time, translation: plus(subject, forwardOf(rotation), -radius), rotation };
    });
    return [key, ...between];
  });
}
