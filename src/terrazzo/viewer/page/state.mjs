// All that the parts of the page share. Each tells the others of a change by its name.

/** @import { Description, Detail, Frame, Path, SceneObject, Status } from './types.mjs' */
/** @import { Vector } from './maths.mjs' */

export const state = {
  /** @type {Description} */
  scene: { revision: -1, up: [0, 1, 0], level: [], duration: 0, cameraNames: [] },
  /** @type {Status} */
  status: { revision: -1, task: null },
  /**
   * The one on the screen.
   * @type {Frame | null}
   */
  frame: null,
  /** @type {Path | null} */
  selected: null,
  /** @type {Detail | null} */
  detail: null,
  /**
   * The index of the scene's camera that is looked through.
   * @type {number | null}
   */
  through: null,
  time: 0,
  tool: 'move',
  selectsBy: 'rectangle',
  /**
   * In the world. They were clicked to level or to measure.
   * @type {Vector[]}
   */
  points: [],
  /**
   * What the pointer is drawing over the picture.
   * @type {SVGElement | null}
   */
  sketch: null,
  flies: false,
  layer: 'color',
  debug: '',
  showsCameras: true,
  showsGrid: false,
};

/** @typedef {keyof typeof state} Key */

/** @type {{keys: Key[], listener: () => void}[]} */
const watchers = [];

/** @type {(keys: Key[], listener: () => void) => void} */
export function watch(keys, listener) {
  watchers.push({ keys, listener });
}

/** @param {Partial<typeof state>} changes */
export function update(changes) {
  Object.assign(state, changes);
  for (const { keys, listener } of watchers) if (keys.some((key) => key in changes)) listener();
}

/** @type {(path: Path | null) => SceneObject | undefined} */
export function objectAt(path) {
  /** @type {SceneObject | undefined} */
  const root = { children: state.scene.editing?.document.objects };
  return path?.reduce((/** @type {SceneObject | undefined} */ object, index) => object?.children?.[index], root);
}

/** @type {(a: Path | null, b: Path | null) => boolean} */
export const samePath = (a, b) => String(a) === String(b);

/** @type {(path: Path | null) => string[]} */
export const clipsAt = (path) => state.scene.editing?.clips[String(path)] ?? [];

/** @type {(kind: string, id?: number) => boolean} */
export const isDetail = (kind, id) => state.detail?.kind === kind && state.detail.id === id;

/**
 * The last frame's word on the selection is of another object, so it goes.
 * @param {Path | null} path
 */
export function select(path) {
  if (state.detail) update({ detail: null });
  if (!samePath(path, state.selected))
    update({ selected: path, frame: state.frame && { ...state.frame, selected: null } });
}
