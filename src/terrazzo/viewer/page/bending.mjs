// The handles of a deformed object.
import { inTurn, sender, setting } from './edits.mjs';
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
 * On the selected object, which is first bound if need be.
 * @param {Path} path
 * @param {() => Promise<import('./types.mjs').Picked>} pickAgain
 */
export function addHandle(path, pickAgain) {
  const [placed, send] = [state.frame?.selected, sender()];
  if (!placed?.box) return;
  const scale = RADIUS_BY_DIAGONAL * length(minus(placed.box[1], placed.box[0]));
  return inTurn(async () => {
    const binds = !objectAt(path)?.deform;
    if (binds) await during('Binding', send(setting(path, { deform: {} })));
    const { point, restPoint } = await pickAgain();
    if (!point || !restPoint) return state.scene;
    const deform = objectAt(path)?.deform;
    const others = deform?.handles ?? [];
    /** @type {Handle} */
    const handle = { region: { shape: 'ellipsoid', translation: restPoint, scale } };
    // Among handles that have moved, it holds the surface where that now is.
    const isBent = others.some((other) => other.translation);
    const own = isBent ? shifted(handle, minus(unmapPoint(placed.world, point), restPoint)) : handle;
    return send(setting(path, { deform: { ...deform, handles: [...others, own] } }), binds);
  });
}

/**
 * A deform with nothing else in it goes too, or the object would be bound at every start.
 * @param {import('./types.mjs').SceneObject} object
 */
export function withoutHandles({ deform }) {
  return { deform: Object.keys(deform ?? {}).length > 1 ? { ...deform, handles: undefined } : undefined };
}
