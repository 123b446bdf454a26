import { button, byId, html, icon, part } from './dom.mjs';
import { tellError } from './notices.mjs';
import { isDetail, state, update, watch } from './state.mjs';
import { addKey, isAt, removeKey, takeView, tourCamera, tourKeys } from './tour.mjs';

const SECONDS_BETWEEN_KEYS = 2;
const SNAP_PIXELS = 8;

const slider = byId('time', HTMLInputElement);

let isPlaying = false;
let isScrubbing = false;
let nextTick = 0;
let shownKeys = '';

// With room for more keys after the last.
const span = () =>
  Math.ceil(Math.max(state.scene.duration, ...tourKeys().map(({ time }) => time + 2 * SECONDS_BETWEEN_KEYS), 4));

/** @param {number} before */
function tick(before) {
  const now = performance.now();
  update({ time: (state.time + (now - before) / 1000) % state.scene.duration });
  nextTick = requestAnimationFrame(() => tick(now));
}

/** @param {boolean} plays */
function setPlaying(plays) {
  cancelAnimationFrame(nextTick);
  isPlaying = plays;
  button('play').ariaLabel = plays ? 'Pause' : 'Play';
  button('play').replaceChildren(icon(plays ? 'pause' : 'play'));
  if (!plays) return;
  update({ through: state.through ?? tourCamera(), time: state.time < state.scene.duration ? state.time : 0 });
  tick(performance.now());
}

/** @type {(time: number, through?: number | null) => void} */
function goTo(time, through = state.through) {
  setPlaying(false);
  update({ time, through });
}

/** @type {(time: number, through?: number | null) => void} */
function chooseKey(time, through) {
  goTo(time, through);
  // It stays chosen when it is gone, so that a second Delete does not take the selected object.
  update({ detail: { kind: 'key', id: time, remove: () => removeKey(time) } });
}

// Arrow keys take steps too small to get away from a key, so only a pointer snaps.
function scrub() {
  const time = Number(slider.value);
  const gap = (/** @type {{time: number}} */ key) => (Math.abs(key.time - time) / span()) * slider.clientWidth;
  const [nearest] = tourKeys().sort((a, b) => gap(a) - gap(b));
  if (isScrubbing && nearest && gap(nearest) <= SNAP_PIXELS) chooseKey(nearest.time);
  else goTo(time);
}

function drawKeys() {
  const times = tourKeys().map(({ time }) => time);
  if (state.scene.duration === 0 && isPlaying) setPlaying(false);
  button('play').disabled = state.scene.duration === 0;
  if (String([span(), times]) === shownKeys) return;
  shownKeys = String([span(), times]);
  slider.max = String(span());
  part('keys').replaceChildren(
    ...times.map((time) => {
      const mark = html('button', {
        ariaLabel: `Camera key at ${time} s`,
        onclick: () => chooseKey(time, tourCamera()),
      });
      mark.style.left = `${(100 * time) / span()}%`;
      return mark;
    }),
  );
}

function drawTime() {
  slider.value = String(state.time);
  part('clock').textContent = `${state.time.toFixed(2)} s`;
  button('remove-key').disabled = !tourKeys().some((key) => isAt(key, state.time));
  if (state.detail?.kind === 'key' && state.detail.id !== state.time) update({ detail: null });
  tourKeys().forEach(({ time }, i) => (part('keys').children[i].ariaCurrent = String(isDetail('key', time))));
}

async function keepView() {
  setPlaying(false);
  const time = Number(state.time.toFixed(2));
  const isAfterAll = tourKeys().every((key) => key.time < time);
  const added = addKey({ time, ...(await takeView()) });
  if (isAfterAll) goTo(time + SECONDS_BETWEEN_KEYS);
  await added;
}

export function startTimeline() {
  slider.oninput = scrub;
  slider.onpointerdown = () => (isScrubbing = true);
  slider.onkeydown = () => (isScrubbing = false);
  button('play').onclick = () => setPlaying(!isPlaying);
  button('add-key').onclick = () => keepView().catch((error) => tellError(error, 'No key was added'));
  button('remove-key').onclick = () => removeKey(state.time);
  watch(['scene'], drawKeys);
  watch(['scene', 'time', 'detail'], drawTime);
}
