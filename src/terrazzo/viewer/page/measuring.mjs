// The tools that pick points: three level the scene, and two measure it.
import { part, svg } from './dom.mjs';
import { patch } from './edits.mjs';
import { buttons, metersField } from './fields.mjs';
import { Lens } from './lens.mjs';
import { DEGREE, cross, dot, length, minus, mix, plus, times, unit } from './maths.mjs';
import { tell } from './notices.mjs';
import { lengthText } from './numbers.mjs';
import { storing } from './scene-fields.mjs';
import { state, update } from './state.mjs';

/** @import { Vector } from './maths.mjs' */
/** @import { Tool } from './tools.mjs' */

const DOUBTFUL_DEGREES = 10;
const LEAST_SPREAD = 0.03; // of a triangle's height to its longest side

/**
 * A click after `count` points starts again.
 * @type {(point: Vector | undefined, count: number) => void}
 */
function addPoint(point, count) {
  if (point) update({ points: [...(state.points.length < count ? state.points : []), point] });
  else tell('There is no surface at that place.');
}

/** @type {(lens: Lens) => SVGElement[]} */
function pointMarks(lens) {
  const places = state.points.filter((point) => lens.depthOf(point) > 0).map((point) => lens.placeOf(point));
  return [
    svg('path', { class: 'ruler', d: lens.trace(state.points) }),
    ...places.map(([cx, cy]) => svg('circle', { class: 'point', cx, cy, r: 4 })),
  ];
}

/** A scene that has a floor keeps its side of the plane, and its origin's place on it. Otherwise up is the camera's side. */
async function level() {
  const [a, b, c] = state.points;
  const normal = cross(minus(b, a), minus(c, a));
  const longest = Math.max(length(minus(b, a)), length(minus(c, a)), length(minus(c, b)));
  update({ points: [] });
  if (!state.frame || !(length(normal) > LEAST_SPREAD * longest ** 2))
    return tell('Those points are nearly in a line. Spread them out as a triangle.');
  const [oldUp, oldFloor] = [unit(state.scene.up), state.scene.editing?.document.floor];
  const above = oldFloor ? oldUp : times(new Lens(state.frame.camera, part('viewport')).sightOf(a), -1);
  const up = unit(times(normal, dot(normal, above) < 0 ? -1 : 1));
  const origin = oldFloor ?? times(plus(plus(a, b), c), 1 / 3);
  const floor = plus(origin, up, dot(minus(a, origin), up));
  if (!(await patch(() => [...storing('up', up), ...storing('floor', floor)]))) return;
  const degrees = Math.atan2(length(cross(up, oldUp)), dot(up, oldUp)) / DEGREE;
  const doubt = oldFloor && degrees > DOUBTFUL_DEGREES ? ' If a click landed on haze, undo that.' : '';
  tell(`Levelled: up has turned by ${degrees.toFixed(1)}°.${doubt}`);
}

/** The front view looks north. The picture's right is level even when the camera looks straight down. */
async function takeAsFront() {
  const right = state.frame?.camera.matrix[0];
  if (right && (await patch(() => storing('north', unit(cross(state.scene.up, right))))))
    tell('This side is now the front.');
}

/** @type {Tool} */
export const levelTool = {
  start: () => update({ showsGrid: true }),
  hint: () =>
    ['Click three points on the ground, round the subject.', 'Click a second point.', 'Click a third point.'][
      state.points.length % 3
    ],
  options: () => [buttons({ 'Make this side the front': takeAsFront })],
  click({ picked }) {
    addPoint(picked.point, 3);
    if (state.points.length === 3) level();
  },
  marks: pointMarks,
  remove: () => update({ points: state.points.slice(0, -1) }),
};

const measured = () => (state.points.length === 2 ? length(minus(state.points[1], state.points[0])) : 0);

/** @type {Tool} */
export const measureTool = {
  hint: () =>
    ['Click a point to measure from.', 'Click a second point.', 'Type their true distance to scale the scene.'][
      state.points.length
    ],
  options() {
    const { element, refresh } = metersField('Distance in metres', {
      read: () => measured() * (state.scene.editing?.document.meters_per_unit ?? NaN),
      write: (meters) => storing('meters_per_unit', meters / measured()),
    });
    return [{ element, refresh: () => ((element.hidden = measured() === 0), refresh?.()) }];
  },
  click({ picked }) {
    addPoint(picked.point, 2);
    // Digits would otherwise choose tools.
    const field = measured() > 0 ? part('options').querySelector('input') : null;
    field?.focus();
    field?.select();
  },
  marks(lens) {
    const middle = measured() > 0 ? mix(state.points[0], state.points[1], 0.5) : null;
    if (!middle || lens.depthOf(middle) <= 0) return pointMarks(lens);
    const [x, y] = lens.placeOf(middle);
    return [...pointMarks(lens), svg('text', { class: 'length', x, y: y - 10 }, lengthText(measured()))];
  },
  remove: levelTool.remove,
};
