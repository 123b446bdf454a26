import { button, byId, html, icon, part } from './dom.mjs';
import { state, update, watch } from './state.mjs';
import { addKey, isAt, removeKey, tourCamera, tourKeys } from './tour.mjs';

const SECONDS_BETWEEN_KEYS = 2;

const slider = byId('time', HTMLInputElement);

let isPlaying = false;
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

function drawKeys() {
  const times = tourKeys().map(({ time }) => time);
  if (state.scene.duration === 0 && isPlaying) setPlaying(false);
  button('play').disabled = state.scene.duration === 0;
  if (String([span(), times]) === shownKeys) return;
  shownKeys = String([span(), times]);
  slider.max = String(span());
  part('keys').replaceChildren(
    ...times.map((time) => {
      const mark = html('button', { ariaLabel: `Camera key at ${time} s`, onclick: () => goTo(time, tourCamera()) });
      mark.style.left = `${(100 * time) / span()}%`;
      return mark;
    }),
  );
}

function drawTime() {
  slider.value = String(state.time);
  part('clock').textContent = `${state.time.toFixed(2)} s`;
  button('remove-key').disabled = !tourKeys().some((key) => isAt(key, state.time));
}

async function keepView() {
  setPlaying(false);
  const time = Number(state.time.toFixed(2));
  const isAfterAll = tourKeys().every((key) => key.time < time);
  if ((await addKey(time)) && isAfterAll) goTo(time + SECONDS_BETWEEN_KEYS);
}

export function startTimeline() {
  slider.oninput = () => goTo(Number(slider.value));
  button('play').onclick = () => setPlaying(!isPlaying);
  button('add-key').onclick = keepView;
  button('remove-key').onclick = () => removeKey(state.time);
  watch(['scene'], drawKeys);
  watch(['scene', 'time'], drawTime);
}
