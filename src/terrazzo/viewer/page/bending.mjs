// The handles of a deformed object.
import { change } from './edits.mjs';
import { pick } from './frames.mjs';
import { length, mapPoint, minus, plus, unmapDirection, unmapPoint } from './maths.mjs';
import { during } from './notices.mjs';
import { objectAt, state } from './state.mjs';

/** @import { Vector } from './maths.mjs' */
/** @import { Handle, Path, Placed } from './types.mjs' */

const RADIUS_BY_DIAGONAL = 0.12;

/** @type {(handle: Handle, offset: Vector) => Handle} */
function shifted(handle, offset) {
  const before = handle.translation ?? [0, 0, 0];
  const translation = Array.isArray(before)
    ? plus(before, offset)
    : { ...before, values: before.values.map((value) => plus(value, offset)) };
  return { ...handle, translation };
}

/** @type {(lens: import('./lens.mjs').Lens, placed: Placed) => import('./gizmo.mjs').Grip[]} */
export function handleGrips(lens, placed) {
  return placed.handles.flatMap((center, index) => {
    const point = mapPoint(placed.world, center);
    if (lens.depthOf(point) <= 0) return [];
    return {
      name: `handle-${index}`,
      style: 'handle',
      knob: lens.placeOf(point),
      drag: ({ deform }, from, to) => {
        const offset = unmapDirection(placed.world, minus(lens.pointAt(to, point), lens.pointAt(from, point)));
        return {
          deform: {
            ...deform,
            handles: deform?.handles?.map((handle, i) => (i === index ? shifted(handle, offset) : handle)),
          },
        };
      },
    };
  });
}

/**
 * At a place of the viewport that shows the selected object. That is first bound, if need be.
 * @type {(path: Path, place: Vector) => Promise<void>}
 */
export async function addHandle(path, place) {
  const placed = state.frame?.selected;
  const binds = !objectAt(path)?.deform;
  if (
    !placed?.box ||
    (binds &&
      !(await during(
        'Binding',
        change(path, () => ({ deform: {} })),
      )))
  )
    return;
  const { point, restPoint } = await pick(place);
  if (!point || !restPoint) return;
  const scale = RADIUS_BY_DIAGONAL * length(minus(placed.box[1], placed.box[0]));
  /** @type {Handle} */
  const handle = { region: { shape: 'ellipsoid', translation: restPoint, scale } };
  await change(
    path,
    ({ deform }) => {
      const others = deform?.handles ?? [];
      // Among handles that have moved, it holds the surface where that now is.
      const isBent = others.some((other) => other.translation);
      const own = isBent ? shifted(handle, minus(unmapPoint(placed.world, point), restPoint)) : handle;
      return { deform: { ...deform, handles: [...others, own] } };
    },
    binds,
  );
}
