// What is drawn over the picture. It follows the frame on the screen, so the two never disagree.
import { handleGrips } from './bending.mjs';
import { cropGrips } from './cropping.mjs';
import { byId, part, svg } from './dom.mjs';
import { inTurn, setting, startGesture } from './edits.mjs';
import { freshFrame } from './frames.mjs';
import { drawGrip, gizmoGrips } from './gizmo.mjs';
import { Lens } from './lens.mjs';
import { mapPoint } from './maths.mjs';
import { objectAt, state, update, watch } from './state.mjs';
import { activeTool } from './tools.mjs';

/** @import { Vector } from './maths.mjs' */
/** @import { Pose } from './types.mjs' */

const CAMERA_PIXELS = 20;

const overlay = byId('overlay', SVGElement);

/** @type {import('./gizmo.mjs').Grip[]} */
let grips = [];

/** @type {(lens: Lens, pose: Pose) => string} */
function traceCamera(lens, { matrix, size, focal, isPinhole }) {
  const depth = lens.lengthAt(CAMERA_PIXELS, matrix[3]);
  const [x, y] = size.map((side, i) => (depth * (isPinhole ? side / focal[i] : 1)) / 2);
  const [a, b, c, d] = [
    [-x, -y],
    [x, -y],
    [x, y],
    [-x, y],
  ].map((corner) => mapPoint(matrix, [...corner, depth]));
  const isOwn = lens.depthOf(matrix[3]) <= 1e-9;
  return isOwn ? '' : lens.trace([a, b, c, d, a, matrix[3], b]) + lens.trace([c, matrix[3], d]);
}

/** @type {(lens: Lens, frame: import('./types.mjs').Frame) => SVGElement[]} */
function partsOf(lens, { cameras, selected }) {
  const shown = state.showsCameras ? (state.scene.trainingCameras ?? cameras) : [];
  const parts = activeTool().marks?.(lens) ?? [];
  if (shown.length > 0)
    parts.push(svg('path', { class: 'cameras', d: shown.map((pose) => traceCamera(lens, pose)).join('') }));
  if (!selected) return parts;
  const cropping = cropGrips(lens, selected);
  grips = [...gizmoGrips(state.tool, lens, selected), ...cropping, ...handleGrips(lens, selected)];
  if (selected.box && cropping.length === 0)
    parts.push(svg('path', { class: 'box', d: lens.traceBox(selected.world, selected.box) }));
  return [...parts, ...grips.map(drawGrip)];
}

function draw() {
  const { frame, sketch } = state;
  grips = [];
  const parts = frame?.camera.isLinear ? partsOf(new Lens(frame.camera, part('viewport')), frame) : [];
  overlay.replaceChildren(...parts, ...(sketch ? [sketch] : []));
}

/**
 * If a press is on a grip, gives what to call as it moves.
 * @type {(target: EventTarget | null, from: Vector) => ((to: Vector, snaps: boolean) => void) | null}
 */
export function grab(target, from) {
  const name = target instanceof Element && target.closest('[data-grip]')?.getAttribute('data-grip');
  const named = () => grips.find((each) => each.name === name);
  const path = state.selected;
  if (!named() || !path) return null;
  update({ detail: named()?.detail ?? null });
  /** @type {(to: Vector, snaps: boolean) => import('./edits.mjs').Operation[]} */
  let operations = () => [];
  // The drag starts from where the edits that are under way leave the object.
  inTurn(async () => {
    await freshFrame();
    const [grip, object] = [named(), objectAt(path)];
    if (grip && object && path === state.selected)
      operations = (to, snaps) => setting(path, grip.drag(object, from, to, snaps));
    return state.scene;
  });
  const send = startGesture();
  return (to, snaps) => send(() => operations(to, snaps));
}

export function startOverlay() {
  watch(['frame', 'tool', 'detail', 'showsCameras', 'points', 'sketch'], draw);
}
