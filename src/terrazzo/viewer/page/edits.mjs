// Changes to the scene go to the server one after another, as patches of the scene file's document.
import { NoServer, Refusal, call } from './api.mjs';
import { move } from './camera.mjs';
import { tell, tellError } from './notices.mjs';
import { objectAt, select, state, update } from './state.mjs';

/** @import { Description, Path, SceneObject } from './types.mjs' */
/** @typedef {{op: string, path: string, value?: unknown}} Operation */

let last = Promise.resolve(true);
let treeChanges = 0; // after each, a path may lead to another object

/** @type {(objects?: SceneObject[]) => unknown[]} */
const shapeOf = (objects = []) => objects.map(({ file, children }) => [file, shapeOf(children)]);

/** @param {Description} scene */
function adopt(scene) {
  if (scene === state.scene) return;
  const [before, after] = [state.scene, scene].map(({ editing, cameraNames }) =>
    JSON.stringify(editing ? shapeOf(editing.document.objects) : cameraNames),
  );
  let { through } = state;
  if (before !== after) {
    ++treeChanges;
    select(null);
    if (through !== null) through = scene.cameraNames.indexOf(state.scene.cameraNames[through]);
    if (through === -1) move(() => (through = null));
  }
  update({ scene, through });
  for (const warning of scene.warnings ?? []) tell(warning);
}

/**
 * Resolves to whether it went well; if not, the page has said why, after the words of `failure`.
 * @type {(ask: () => Promise<Description>, failure?: string) => Promise<boolean>}
 */
export function inTurn(ask, failure) {
  last = last.then(ask).then(
    (scene) => (adopt(scene), true),
    async (error) => {
      tellError(error, failure ?? (error instanceof NoServer ? 'Not changed' : undefined));
      if (error instanceof Refusal) await call('scene').then(adopt, () => {}); // so that each field shows what holds
      return false;
    },
  );
  return last;
}

/**
 * Gives what sends operations whose paths are those of now. It must be called within a turn.
 * @type {() => (operations: Operation[], continues?: boolean) => Promise<Description>}
 */
export function sender() {
  const known = treeChanges;
  return async (operations, continues = false) => {
    if (known !== treeChanges) throw new Error('Objects were added or removed meanwhile, so that change was not made.');
    if (operations.length === 0) return state.scene;
    const scene = await call('edit', { revision: state.scene.revision, patch: operations, continues });
    adopt(scene);
    return scene;
  };
}

/** Resolves when the edits that are under way have ended. */
export const afterEdits = () => last;

/** Takes back the edit that was just sent, and leaves no trace of it. It must be called within the same turn. */
export async function withdraw() {
  adopt(await call('withdraw', { revision: state.scene.revision }));
}

/**
 * Takes up what another window has changed.
 * @param {number} revision
 */
export function catchUp(revision) {
  return last.then(() => revision <= state.scene.revision || inTurn(() => call('scene').catch(() => state.scene)));
}

/**
 * `operations` is called when its turn comes.
 * @type {(operations: () => Operation[]) => Promise<boolean>}
 */
export function patch(operations) {
  const send = sender();
  return inTurn(() => send(operations()));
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

/** @type {(path: Path, changes: (object: SceneObject) => SceneObject) => Promise<boolean>} */
export function change(path, changes) {
  return patch(() => {
    const object = objectAt(path);
    return object ? setting(path, changes(object)) : [];
  });
}

/**
 * For a drag: its changes are one step to undo, and those that the server has no time for are skipped. Each is called when
 * its turn comes, and is told whether it continues the last.
 * @type {() => (ask: (continues: boolean) => Promise<Description>) => void}
 */
export function startDrag() {
  /** @type {((continues: boolean) => Promise<Description>) | null} */
  let newest = null;
  let revision = -1; // after its last change
  return (ask) => {
    const isWaiting = newest !== null;
    newest = ask;
    if (isWaiting) return;
    inTurn(async () => {
      const taken = newest ?? ask;
      newest = null;
      const scene = await taken(revision === state.scene.revision);
      revision = scene.revision;
      return scene;
    });
  };
}

/**
 * The same for a drag that patches the scene.
 * @type {() => (operations: Operation[] | (() => Operation[])) => void}
 */
export function startGesture() {
  const [send, drag] = [sender(), startDrag()];
  return (operations) => drag((continues) => send(Array.isArray(operations) ? operations : operations(), continues));
}

/**
 * Cameras and physics know an object by its name, so they are given the new one.
 * @type {(path: Path, name: string) => Operation[]}
 */
export function renaming(path, name) {
  const old = objectAt(path)?.name;
  /** @type {(objects: SceneObject[] | undefined, above: Path) => Operation[]} */
  const mentions = (objects = [], above) =>
    objects.flatMap(({ camera, deform, children }, index) => {
      const own = [...above, index];
      const keys = (deform?.physics?.colliders ?? []).flatMap((other, i) =>
        other === old ? `deform/physics/colliders/${i}` : [],
      );
      if (old && camera?.target === old) keys.push('camera/target');
      return [
        ...keys.map((key) => ({ op: 'replace', path: `${pointerTo(own)}/${key}`, value: name })),
        ...mentions(children, own),
      ];
    });
  return [...setting(path, { name }), ...mentions(state.scene.editing?.document.objects, [])];
}

/** @param {Path} path */
export function toggleVisible(path) {
  return change(path, (object) => ({ visible: object.visible === false }));
}

/** @param {Path} path */
export function remove(path) {
  return patch(() => [{ op: 'remove', path: pointerTo(path) }]);
}

/** @param {Path} path */
export async function duplicate(path) {
  const next = [...path.slice(0, -1), path[path.length - 1] + 1];
  const copy = () => ({ ...objectAt(path), id: null, name: `${objectAt(path)?.name ?? 'object'} copy` });
  if (await patch(() => [{ op: 'add', path: pointerTo(next), value: copy() }])) select(next);
}
