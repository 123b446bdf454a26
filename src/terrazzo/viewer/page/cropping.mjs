// The crop box of the selected object, which is a cut-out that keeps.
import { focus } from './camera.mjs';
import { html, part, svg } from './dom.mjs';
import { change } from './edits.mjs';
import { picker } from './frames.mjs';
import { along, ringAbout } from './gizmo.mjs';
import { Lens } from './lens.mjs';
import {
  AXES,
  cornersOf,
  dot,
  length,
  mapDirection,
  mapPoint,
  minus,
  mix,
  plus,
  times,
  turnAbout,
  turned,
  unit,
  unmapDirection,
  unmapPoint,
} from './maths.mjs';
import { tell, tellError } from './notices.mjs';
import { scaleOf } from './placement.mjs';
import { objectAt, select, state } from './state.mjs';

/** @import { Grip } from './gizmo.mjs' */
/** @import { Affine, Vector } from './maths.mjs' */
/** @import { Placed, SceneObject } from './types.mjs' */

const MARGIN = 1.1; // of a new box round the object
const SHARE_OF_VIEW = 0.33; // of half a small box's side
const THINNEST = 0.01; // a face stops at this share of the side that the box had before the drag
const UNIT_CUBE = [
  [-1, -1, -1],
  [1, 1, 1],
];

/** @type {(object: SceneObject | undefined) => number} */
const cropIndex = (object) => object?.cutouts?.findIndex(({ shape, removes }) => shape === 'box' && !removes) ?? -1;

const hasCrop = () => cropIndex(objectAt(state.selected)) >= 0;

/**
 * The map from the cube of side 2 into the world. The server writes a turned cut-out as a matrix.
 * @type {(object: SceneObject | undefined, placed: Placed) => Affine | null}
 */
function cropOf(object, { world }) {
  const cutout = object?.cutouts?.[cropIndex(object)];
  if (!cutout) return null;
  const { matrix, translation = [0, 0, 0], scale = 1 } = cutout;
  const own = matrix
    ? [0, 1, 2, 3].map((column) => matrix.slice(0, 3).map((row) => row[column]))
    : [...scaleOf(scale).map((side, axis) => times(AXES[axis], side)), translation];
  return [...own.slice(0, 3).map((axis) => mapDirection(world, axis)), mapPoint(world, own[3])];
}

/** @type {(object: SceneObject, placed: Placed, box: Affine) => SceneObject} */
function withCrop(object, { world }, box) {
  const own = [...box.slice(0, 3).map((axis) => unmapDirection(world, axis)), unmapPoint(world, box[3])];
  const matrix = [...[0, 1, 2].map((row) => own.map((column) => column[row])), [0, 0, 0, 1]];
  const cutouts = [...(object.cutouts ?? [])];
  cutouts[cropIndex(object) < 0 ? cutouts.length : cropIndex(object)] = { shape: 'box', matrix };
  return { cutouts };
}

/**
 * Returns a box round the whole object, along the levelled axes.
 * @type {(world: Affine, box: Vector[]) => Affine}
 */
function boxRound(world, box) {
  const { level } = state.scene;
  const corners = cornersOf(box).map((corner) => unmapPoint(level, mapPoint(world, corner)));
  const [low, high] = [Math.min, Math.max].map((end) => AXES.map((_, i) => end(...corners.map((corner) => corner[i]))));
  const sides = minus(high, low).map((side) => Math.max(side, THINNEST * length(minus(high, low))));
  return [...sides.map((side, i) => times(level[i], (MARGIN * side) / 2)), mapPoint(level, mix(low, high, 0.5))];
}

/** The view backs away if the box's grips are outside it. */
function addWholeBox() {
  const [path, frame] = [state.selected, state.frame];
  const placed = frame?.selected;
  if (!path || !frame || !placed?.box) return;
  const [box, lens] = [boxRound(placed.world, placed.box), new Lens(frame.camera, part('viewport'))];
  const axes = box.slice(0, 3);
  if (!axes.every((axis) => lens.sees(plus(box[3], axis)) && lens.sees(minus(box[3], axis))))
    focus(box[3], 1.3 * Math.max(...axes.map(length)));
  change(path, (object) => withCrop(object, placed, box));
}

/** For a subject in large surroundings. The box's middle lies behind the surface that is in the middle of the view. */
async function addSmallBox() {
  const [path, frame] = [state.selected, state.frame];
  const placed = frame?.selected;
  if (!path || !placed) return;
  const lens = new Lens(frame.camera, part('viewport'));
  const { point } = await picker(times(lens.size, 0.5))();
  if (!point) return tell('Bring the subject into the middle of the view first.');
  const half = lens.lengthAt(SHARE_OF_VIEW * Math.min(...lens.size), point);
  const axes = state.scene.level.slice(0, 3).map((axis) => times(unit(axis), half));
  change(path, (object) => withCrop(object, placed, [...axes, plus(point, lens.forward, half / 3)]));
}

function removeCrop() {
  if (state.selected && hasCrop())
    change(state.selected, (object) => ({ cutouts: object.cutouts?.filter((_, i) => i !== cropIndex(object)) }));
}

/** @type {(lens: Lens, placed: Placed, box: Affine, axis: number, sign: number) => Grip[]} */
function faceGrip(lens, placed, box, axis, sign) {
  const [center, outward] = [plus(box[3], box[axis], sign), unit(times(box[axis], sign))];
  // A face that turns to the camera cannot be dragged.
  if (lens.depthOf(center) <= 0 || Math.abs(dot(outward, unit(lens.sightOf(center)))) > 0.98) return [];
  /** @type {Grip['drag']} */
  const drag = (object, from, to) => {
    const half = length(box[axis]);
    const pulled = along(lens, center, outward, to) - along(lens, center, outward, from);
    const growth = Math.max(pulled / 2, (THINNEST - 1) * half);
    const resized = box.map((column, i) => (i === axis ? times(column, 1 + growth / half) : column));
    return withCrop(object, placed, [...resized.slice(0, 3), plus(box[3], outward, growth)]);
  };
  const name = `crop-${'xyz'[axis]}-${sign < 0 ? 'low' : 'high'}`;
  return [{ name, style: `axis-${axis}`, knob: lens.placeOf(center), drag }];
}

/** @type {(lens: Lens, placed: Placed) => Grip[]} */
export function cropGrips(lens, placed) {
  const box = state.tool === 'crop' ? cropOf(objectAt(state.selected), placed) : null;
  if (!box) return [];
  const [axes, middle] = [box.slice(0, 3), box[3]];
  const faces = [0, 1, 2].flatMap((axis) => [-1, 1].flatMap((sign) => faceGrip(lens, placed, box, axis, sign)));
  if (lens.depthOf(middle) <= 0) return faces;
  const { line, angleOf } = ringAbout(lens, middle, unit(axes[1]));
  /** @type {Grip['drag']} */
  const turn = (object, from, to, snaps) => {
    const rotation = turnAbout(axes[1], angleOf(from, to, snaps));
    return withCrop(object, placed, [...axes.map((axis) => turned(rotation, axis)), middle]);
  };
  /** @type {Grip['drag']} */
  const move = (object, from, to) =>
    withCrop(object, placed, [...axes, plus(middle, minus(lens.pointAt(to, middle), lens.pointAt(from, middle)))]);
  return [
    { name: 'crop-turn', style: 'axis-3', line, drag: turn },
    { name: 'crop-move', style: 'axis-3', knob: lens.placeOf(middle), drag: move },
    ...faces,
  ];
}

/** @type {import('./tools.mjs').Tool} */
export const cropTool = {
  start() {
    const first = state.scene.editing?.document.objects.findIndex(({ file }) => file) ?? -1;
    if (!state.selected && first >= 0) select([first]);
  },
  hint() {
    if (!state.selected) return 'Select what to crop.';
    return hasCrop()
      ? 'Drag the dots or the ring. Check it from two sides.'
      : 'A box keeps the splats inside it. It does not cut meshes.';
  },
  options: () =>
    Object.entries({
      'Add a box': addWholeBox,
      'Add a small box': () => addSmallBox().catch(tellError),
      'Remove the box': removeCrop,
    }).map(([name, onclick]) => {
      const element = html('button', { onclick }, name);
      const refresh = () => {
        element.hidden = hasCrop() !== (onclick === removeCrop);
        element.disabled = !hasCrop() && !state.frame?.selected?.box;
      };
      return { element, refresh };
    }),
  marks(lens) {
    const placed = state.frame?.selected;
    const box = placed && cropOf(objectAt(state.selected), placed);
    return box ? [svg('path', { class: 'crop', d: lens.traceBox(box, UNIT_CUBE) })] : [];
  },
  remove: removeCrop,
};
