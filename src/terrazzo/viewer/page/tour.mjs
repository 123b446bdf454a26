// The camera that the page keeps keyframes for. It comes first in the scene, so `render` takes it unasked.
import { freeView, move } from './camera.mjs';
import { patch } from './edits.mjs';
import { tell } from './notices.mjs';
import { objectAt, state } from './state.mjs';

/** @import { Operation } from './edits.mjs' */
/** @typedef {{time: number, translation: number[], rotation: number[], fov: number}} Key */

const NAME = 'tour';
const CHANNELS = /** @type {const} */ (['translation', 'rotation', 'fov']);

// One that a person has changed by hand, so that its channels differ, is not the page's.
function tourIndex() {
  return (state.scene.editing?.document.objects ?? []).findIndex(
    ({ name, camera, keyframes }) =>
      name?.startsWith(NAME) &&
      camera &&
      !('target' in camera) &&
      CHANNELS.every(
        (channel) => keyframes?.[channel] && String(keyframes[channel].times) === String(keyframes.translation?.times),
      ),
  );
}

/** @returns {Key[]} */
export function tourKeys() {
  const tracks = objectAt([tourIndex()])?.keyframes;
  if (!tracks) return [];
  const [translation, rotation, fov] = CHANNELS.map((channel) => tracks[channel].values);
  return tracks.translation.times.map((time, i) => ({
    time,
    translation: translation[i],
    rotation: rotation[i],
    fov: fov[i],
  }));
}

/** @type {(key: Key, time: number) => boolean} */
export const isAt = (key, time) => Math.abs(key.time - time) < 0.005;

/** @type {(keys: Key[]) => Operation[]} */
function storing(keys) {
  const index = tourIndex();
  if (keys.length === 0) return [{ op: 'remove', path: `/objects/${index}` }];
  const older = objectAt([index])?.keyframes;
  const times = keys.map(({ time }) => time);
  const tracks = CHANNELS.map((channel) => [
    channel,
    { interpolation: 'cubic', ...older?.[channel], times, values: keys.map((key) => key[channel]) },
  ]);
  const keyframes = { ...older, ...Object.fromEntries(tracks) };
  if (index >= 0) return [{ op: 'add', path: `/objects/${index}/keyframes`, value: keyframes }];
  return [{ op: 'add', path: '/objects/0', value: { name: NAME, camera: {}, keyframes } }];
}

/** @param {number} time */
export async function addKey(time) {
  move(() => {});
  const [key, isFirst] = [{ time, ...freeView() }, tourIndex() < 0];
  const isDone = await patch(() =>
    storing([...tourKeys().filter((other) => !isAt(other, time)), key].sort((a, b) => a.time - b.time)),
  );
  const quoted = `'${state.scene.editing?.file.replaceAll("'", "'\\''")}'`;
  if (isDone && isFirst) tell(`Move, and add more keys. Once it is saved: terrazzo render ${quoted} -o tour.mp4`);
  return isDone;
}

/** @param {number} time */
export function removeKey(time) {
  return patch(() => (tourIndex() < 0 ? [] : storing(tourKeys().filter((key) => !isAt(key, time)))));
}

/** Among the scene's cameras, or null. */
export function tourCamera() {
  const index = state.scene.cameraNames.indexOf(objectAt([tourIndex()])?.name ?? '');
  return tourIndex() < 0 || index < 0 ? null : index;
}
