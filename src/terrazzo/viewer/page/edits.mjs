// Changes to the scene go to the server one after another, as patches of the scene file's document.
import { Refusal, call } from './api.mjs';
import { tell, tellError } from './notices.mjs';
import { objectAt, select, state, update } from './state.mjs';

/** @import { Description, Path, SceneObject } from './types.mjs' */
/** @typedef {{op: string, path: string, value?: unknown}} Operation */

let last = Promise.resolve(true);

/** @param {Description} scene */
function adopt(scene) {
  const keepsCamera = state.through !== null && state.through < scene.cameraNames.length;
  update({ scene, through: keepsCamera ? state.through : null });
  if (!objectAt(state.selected)) select(null);
  for (const warning of scene.warnings ?? []) tell(warning);
}

/**
 * Resolves to whether it went well; if not, the page has said why.
 * @type {(ask: () => Promise<Description>) => Promise<boolean>}
 */
export function inTurn(ask) {
  last = last.then(ask).then(
    (scene) => (adopt(scene), true),
    async (error) => {
      tellError(error);
      if (error instanceof Refusal) await call('scene').then(adopt, () => {}); // so that each field shows what holds
      return false;
    },
  );
  return last;
}

/**
 * Takes up what another window has changed.
 * @param {number} revision
 */
export function catchUp(revision) {
  return last.then(() => revision <= state.scene.revision || inTurn(() => call('scene')));
}

/**
 * `operations` is called when its turn comes.
 * @type {(operations: () => Operation[], continues?: boolean) => Promise<boolean>}
 */
export function patch(operations, continues = false) {
  return inTurn(async () => {
    const list = operations();
    return list.length > 0 ? call('edit', { revision: state.scene.revision, patch: list, continues }) : state.scene;
  });
}

/** @type {(path: Path) => string} */
export const pointerTo = (path) => `/objects/${path.join('/children/')}`;

/**
 * A value that is undefined takes its key away.
 * @type {(path: Path, changes: SceneObject) => Operation[]}
 */
export function setting(path, changes) {
  return Object.entries(changes).map(([key, value]) => ({
    op: 'add',
    path: `${pointerTo(path)}/${key}`,
    value: value ?? null,
  }));
}

/** @type {(path: Path, changes: (object: SceneObject) => SceneObject, continues?: boolean) => Promise<boolean>} */
export function change(path, changes, continues) {
  return patch(() => {
    const object = objectAt(path);
    return object ? setting(path, changes(object)) : [];
  }, continues);
}

/**
 * For a drag: its changes are one step to undo, and those that the server has no time for are skipped.
 * @type {() => (operations: Operation[]) => void}
 */
export function startGesture() {
  /** @type {Operation[] | null} */
  let newest = null;
  let revision = -1; // after its last change
  return (operations) => {
    const isWaiting = newest !== null;
    newest = operations;
    if (isWaiting) return;
    inTurn(async () => {
      const request = { revision: state.scene.revision, patch: newest, continues: revision === state.scene.revision };
      newest = null;
      const scene = await call('edit', request);
      revision = scene.revision;
      return scene;
    });
  };
}

/**
 * Objects may change places, so the selection is kept only if as many are there.
 * @param {'undo' | 'redo'} way
 */
export async function travel(way) {
  /** @type {(objects?: SceneObject[]) => number} */
  const count = (objects = []) => objects.reduce((sum, object) => sum + 1 + count(object.children), 0);
  const before = count(state.scene.editing?.document.objects);
  await inTurn(() => call(way));
  if (count(state.scene.editing?.document.objects) !== before) select(null);
}

/** @param {Path} path */
export function toggleVisible(path) {
  return change(path, (object) => ({ visible: object.visible === false }));
}

/** @param {Path} path */
export async function remove(path) {
  select(null);
  if (!(await patch(() => [{ op: 'remove', path: pointerTo(path) }]))) select(path);
}

/** @param {Path} path */
export async function duplicate(path) {
  const next = [...path.slice(0, -1), path[path.length - 1] + 1];
  const copy = () => ({ ...objectAt(path), id: null, name: `${objectAt(path)?.name ?? 'object'} copy` });
  if (await patch(() => [{ op: 'add', path: pointerTo(next), value: copy() }])) select(next);
}
