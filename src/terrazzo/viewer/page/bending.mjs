// The handles of a deformed object.
import { change, inTurn, sender, setting, withdraw } from './edits.mjs';
import { length, mapPoint, minus, plus, unmapDirection, unmapPoint } from './maths.mjs';
import { during, tell } from './notices.mjs';
import { clipsAt, isDetail, objectAt, samePath, select, state, update } from './state.mjs';

/** @import { Vector } from './maths.mjs' */
/** @import { Handle, Path, Placed } from './types.mjs' */

const RADIUS_BY_DIAGONAL = 0.12;
const ENDS_CLIP = 'Bending would end its animation. To bend it, first choose the rest pose under Clip.';

/** @param {Path | null} path */
function playsClip(path) {
  const object = objectAt(path);
  return clipsAt(path).length > 0 && !object?.deform && object?.play?.clip !== false;
}

function bendingHint() {
  const object = objectAt(state.selected);
  if (!object) return 'Select what to bend.';
  if (playsClip(state.selected)) return ENDS_CLIP;
  return [
    'Click the part that is to stay still.',
    'Now click the part that is to move.',
    'Drag a handle, or click to add another.',
  ][Math.min(object.deform?.handles?.length ?? 0, 2)];
}

/** @param {number} index */
function removeHandle(index) {
  if (!state.selected) return;
  change(state.selected, (object) => {
    const handles = object.deform?.handles?.filter((_, i) => i !== index) ?? [];
    return handles.length > 0 ? { deform: { ...object.deform, handles } } : withoutHandles(object);
  });
  // Something stays chosen, so that a second Delete does not take the selected object.
  update({ detail: { kind: '', remove() {} } });
}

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
      style: isDetail('handle', index) ? 'handle chosen' : 'handle',
      detail: { kind: 'handle', id: index, remove: () => removeHandle(index) },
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

/** @type {(others: Handle[], placed: Placed, box: Vector[], picked: import('./types.mjs').Picked) => Handle} */
function handleAt(others, placed, box, { point, restPoint }) {
  if (!point || !restPoint) throw new Error('there is no surface at that place');
  const scale = RADIUS_BY_DIAGONAL * length(minus(box[1], box[0]));
  const handle = { region: { shape: 'ellipsoid', translation: restPoint, scale } };
  // Among handles that have moved, it holds the surface where that now is.
  const isBent = others.some((other) => other.translation);
  return isBent ? shifted(handle, minus(unmapPoint(placed.world, point), restPoint)) : handle;
}

/**
 * On the selected object, which is first bound if need be.
 * @param {Path} path
 * @param {() => Promise<import('./types.mjs').Picked>} pickAgain
 */
function addHandle(path, pickAgain) {
  const [placed, send] = [state.frame?.selected, sender()];
  const box = placed?.box;
  if (playsClip(path)) return tell(ENDS_CLIP);
  if (!box) return;
  update({ detail: null });
  return inTurn(async () => {
    const binds = !objectAt(path)?.deform;
    if (binds) await during('Binding', send(setting(path, { deform: {} })));
    try {
      const deform = objectAt(path)?.deform;
      const others = deform?.handles ?? [];
      const handles = [...others, handleAt(others, placed, box, await pickAgain())];
      return await send(setting(path, { deform: { ...deform, handles } }), binds);
    } catch (error) {
      if (binds) await withdraw();
      throw error;
    }
  }, 'No handle was added');
}

/**
 * A deform with nothing else in it goes too, or the object would be bound at every start.
 * @param {import('./types.mjs').SceneObject} object
 */
export function withoutHandles({ deform }) {
  return { deform: Object.keys(deform ?? {}).length > 1 ? { ...deform, handles: undefined } : undefined };
}

/** @type {import('./tools.mjs').Tool} */
export const bendTool = {
  hint: bendingHint,
  click: ({ picked: { path = null }, pickAgain }) =>
    path && samePath(path, state.selected) ? addHandle(path, pickAgain) : select(path),
};
