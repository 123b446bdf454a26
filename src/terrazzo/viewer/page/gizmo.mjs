// The grips that move, turn and scale the selected object. Axis 3 is the grip in the middle.
import { svg } from './dom.mjs';
import { AXES, DEGREE, anyPerpendicular, cross, dot, length, minus, plus, times, unit } from './maths.mjs';
import { moved, pivotOf, scaled, turnedAbout } from './placement.mjs';
import { state } from './state.mjs';

/** @import { Lens } from './lens.mjs' */
/** @import { Vector } from './maths.mjs' */
/** @import { Placed, SceneObject } from './types.mjs' */

/**
 * @typedef {object} Grip
 * @property {string} name
 * @property {string} style
 * @property {string} [line] SVG path data.
 * @property {Vector} [knob] In pixels.
 * @property {import('./types.mjs').Detail} [detail] What a press on it selects.
 * @property {(object: SceneObject, from: Vector, to: Vector, snaps: boolean) => SceneObject} drag
 */

const ARM = 84; // pixels
const RING_POINTS = 48;
const SNAP = 15 * DEGREE;

/**
 * How far along the line from `origin` it passes nearest to the pointer.
 * @type {(lens: Lens, origin: Vector, axis: Vector, place: Vector) => number}
 */
export function along(lens, origin, axis, place) {
  const ray = lens.rayThrough(place);
  const normal = cross(ray.direction, cross(axis, ray.direction));
  return dot(minus(ray.origin, origin), normal) / dot(axis, normal);
}

/**
 * A ring round a unit axis, and the angle by which a drag turns it.
 * @type {(lens: Lens, pivot: Vector, axis: Vector) => {line: string, angleOf: (from: Vector, to: Vector, snaps: boolean) => number}}
 */
export function ringAbout(lens, pivot, axis) {
  const first = times(anyPerpendicular(axis), lens.lengthAt(ARM, pivot));
  const ring = Array.from({ length: RING_POINTS + 1 }, (_, i) => (2 * Math.PI * i) / RING_POINTS).map((angle) =>
    plus(plus(pivot, first, Math.cos(angle)), cross(axis, first), Math.sin(angle)),
  );
  const bearing = (/** @type {Vector} */ place) => {
    const [x, y] = minus(place, lens.placeOf(pivot));
    return Math.atan2(y, x) * (dot(axis, lens.sightOf(pivot)) < 0 ? -1 : 1);
  };
  return {
    line: lens.trace(ring),
    angleOf(from, to, snaps) {
      const angle = bearing(to) - bearing(from);
      return snaps ? SNAP * Math.round(angle / SNAP) : angle;
    },
  };
}

/**
 * An arm that points at the camera cannot be dragged.
 * @type {(lens: Lens, pivot: Vector, axes: Vector[]) => {index: number, axis: Vector, line: string, knob: Vector}[]}
 */
function armsOf(lens, pivot, axes) {
  const arms = axes.map((axis, index) => {
    const tip = plus(pivot, axis, lens.lengthAt(ARM, pivot));
    return { index, axis, line: lens.trace([pivot, tip]), knob: lens.placeOf(tip) };
  });
  return arms.filter(({ knob }) => length(minus(knob, lens.placeOf(pivot))) > ARM / 5);
}

/** @type {(tool: string, index: number) => {name: string, style: string}} */
const named = (tool, index) => ({ name: `${tool}-${['x', 'y', 'z', 'all'][index]}`, style: `axis-${index}` });

/** @type {Record<string, (lens: Lens, placed: Placed, pivot: Vector) => Grip[]>} */
const TOOLS = {
  move: (lens, placed, pivot) => [
    ...armsOf(
      lens,
      pivot,
      AXES.map((axis) => times(axis, dot(axis, state.scene.up) < 0 ? -1 : 1)),
    ).map(
      ({ index, axis, line, knob }) =>
        /** @type {Grip} */ ({
          ...named('move', index),
          line,
          knob,
          drag: (object, from, to) =>
            moved(object, placed, times(axis, along(lens, pivot, axis, to) - along(lens, pivot, axis, from))),
        }),
    ),
    {
      ...named('move', 3),
      knob: lens.placeOf(pivot),
      drag: (object, from, to) => moved(object, placed, minus(lens.pointAt(to, pivot), lens.pointAt(from, pivot))),
    },
  ],

  turn: (lens, placed, pivot) =>
    AXES.map((axis, index) => {
      const { line, angleOf } = ringAbout(lens, pivot, axis);
      return {
        ...named('turn', index),
        line,
        drag: (object, from, to, snaps) => turnedAbout(object, placed, axis, angleOf(from, to, snaps)),
      };
    }),

  scale: (lens, placed, pivot) => [
    ...armsOf(lens, pivot, placed.world.slice(0, 3).map(unit)).map(
      ({ index, line, knob }) =>
        /** @type {Grip} */ ({
          ...named('scale', index),
          line,
          knob,
          drag: (object, from, to) => {
            const factor = 2 ** (dot(minus(to, from), unit(minus(knob, lens.placeOf(pivot)))) / ARM);
            return scaled(
              object,
              placed,
              AXES.map((_, axis) => (axis === index ? factor : 1)),
            );
          },
        }),
    ),
    {
      ...named('scale', 3),
      knob: lens.placeOf(pivot),
      drag: (object, from, to) => scaled(object, placed, times([1, 1, 1], 2 ** (dot(minus(to, from), [1, -1]) / ARM))),
    },
  ],
};

/** @type {(tool: string, lens: Lens, placed: Placed) => Grip[]} */
export function gizmoGrips(tool, lens, placed) {
  const pivot = pivotOf(placed);
  return lens.depthOf(pivot) > 0 ? (TOOLS[tool]?.(lens, placed, pivot) ?? []) : [];
}

/** @param {Grip} grip */
export function drawGrip({ name, style, line = '', knob }) {
  const group = svg('g', { class: style, 'data-grip': name }, svg('path', { class: 'line', d: line }));
  if (knob) group.append(svg('circle', { class: 'knob', cx: knob[0], cy: knob[1], r: 7 }));
  group.append(svg('path', { class: 'reach', d: knob ? `${line}M${knob}h0.1` : line }));
  return group;
}
