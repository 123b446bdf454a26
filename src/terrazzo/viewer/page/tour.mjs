// The camera that the page keeps keyframes for. It comes first in the scene, so `render` takes it unasked.
// Its keys are at the times of its `fov`. Its `translation` and `rotation` also have the poses of the arcs between them.
import { routeThrough } from './arcs.mjs';
import { perspectiveView, move, takePose } from './camera.mjs';
import { patch } from './edits.mjs';
import { presentPose } from './frames.mjs';
import { length, minus } from './maths.mjs';
import { tell } from './notices.mjs';
import { objectAt, state } from './state.mjs';

/** @import { Operation } from './edits.mjs' */
/** @typedef {{time: number, translation: number[], rotation: number[], fov: number}} Key */

const NAME = 'tour';

/** @type {(tracks: Record<string, import('./types.mjs').Track>) => Key[]} */
const keysOf = ({ translation, rotation, fov }) =>
  fov.times.map((time, i) => {
    const pose = rotation.times.indexOf(time);
    return { time, translation: translation.values[pose], rotation: rotation.values[pose], fov: fov.values[i] };
  });

/**
 * It is known by its tracks, so that it may have any name. Another camera with poses between its keys is left alone, since
 * an edit would replace those.
 * @param {import('./types.mjs').SceneObject} object
 */
function isTour({ name, camera, keyframes = {} }) {
  const { translation, rotation, fov } = keyframes;
  if (!camera || 'target' in camera || !translation || !rotation || !fov) return false;
  if (String(translation.times) !== String(rotation.times)) return false;
  if (!fov.times.every((time) => rotation.times.includes(time))) return false;
  if (name === NAME || fov.times.length === rotation.times.length) return true;
  const route = routeThrough(keysOf(keyframes));
  /** @type {(pose: {translation: number[]}, index: number) => boolean} */
  const isStored = (pose, index) =>
    length(minus(pose.translation, translation.values[index])) <= 1e-6 * (1 + length(pose.translation));
  return route.length === rotation.times.length && route.every(isStored);
}

const tourIndex = () => (state.scene.editing?.document.objects ?? []).findIndex(isTour);

/** @returns {Key[]} */
export function tourKeys() {
  const tracks = objectAt([tourIndex()])?.keyframes;
  return tracks ? keysOf(tracks) : [];
}

/** @type {(key: Key, time: number) => boolean} */
export const isAt = (key, time) => Math.abs(key.time - time) < 0.005;

/** @type {(keys: Key[]) => Operation[]} */
function storing(keys) {
  const index = tourIndex();
  if (keys.length === 0) return [{ op: 'remove', path: `/objects/${index}` }];
  const older = objectAt([index])?.keyframes;
  const poses = !older || older.translation.interpolation === 'cubic' ? routeThrough(keys) : keys;
  /** @type {(channel: string, stops: Record<string, unknown>[]) => object} */
  const track = (channel, stops) => ({
    interpolation: 'cubic',
    ...older?.[channel],
    times: stops.map(({ time }) => time),
    values: stops.map((stop) => stop[channel]),
  });
  const keyframes = {
    ...older,
    translation: track('translation', poses),
    rotation: track('rotation', poses),
    fov: track('fov', keys),
  };
  if (index >= 0) return [{ op: 'add', path: `/objects/${index}/keyframes`, value: keyframes }];
  return [{ op: 'add', path: '/objects/0', value: { name: NAME, camera: {}, keyframes } }];
}

/** Gives the view of this moment, which it leaves to the free camera. */
export async function takeView() {
  const pose = state.through === null ? null : await presentPose();
  move(() => pose && takePose(pose));
  return perspectiveView();
}

/** @param {Key} key */
export async function addKey(key) {
  const isFirst = tourIndex() < 0;
  const isDone = await patch(() =>
    storing([...tourKeys().filter((other) => !isAt(other, key.time)), key].sort((a, b) => a.time - b.time)),
  );
  const quoted = `'${state.scene.editing?.file.replaceAll("'", "'\\''")}'`;
  if (isDone && isFirst) tell(`Move, and add more keys. Once it is saved: terrazzo render ${quoted} -o tour.mp4`);
}

/** @param {number} time */
export function removeKey(time) {
  return patch(() => {
    const left = tourKeys().filter((key) => !isAt(key, time));
    return left.length < tourKeys().length ? storing(left) : [];
  });
}

/** Among the scene's cameras, or null. */
export function tourCamera() {
  if (tourIndex() === 0) return 0; // whatever other cameras share its name
  const index = state.scene.cameraNames.indexOf(objectAt([tourIndex()])?.name ?? '');
  return tourIndex() < 0 || index < 0 ? null : index;
}
