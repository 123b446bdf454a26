// Where the view starts, and the controls that say what it shows.
import { call } from './api.mjs';
import { bookmark, circleAt, fieldOfViewOf, focus, goBackTo, move, setFieldOfView, takePose } from './camera.mjs';
import { button, byId, html, part } from './dom.mjs';
import { picker, pictureSize, presentPose } from './frames.mjs';
import { Lens } from './lens.mjs';
import { DEGREE, length, mapDirection, minus } from './maths.mjs';
import { tellError } from './notices.mjs';
import { pivotOf } from './placement.mjs';
import { state, update, watch } from './state.mjs';

let isRevealing = false;

/** @returns {Promise<import('./types.mjs').Pose | undefined>} The pose of a finished run's first photograph. */
async function showEverything() {
  const { camera, distance, photograph } = await call('overview', { size: pictureSize() });
  move(() => takePose(camera, distance));
  return photograph;
}

export function focusSelection() {
  const placed = state.frame?.selected;
  if (!placed) return;
  focus(pivotOf(placed), placed.box && length(mapDirection(placed.world, minus(placed.box[1], placed.box[0]))) / 2);
}

/**
 * For an object that was just added and selected: once a frame tells where it is, the view goes there if it must.
 * @param {boolean} isAlone
 */
export function reveal(isAlone) {
  if (isAlone) showEverything().catch(tellError);
  else isRevealing = true;
}

function revealIfAsked() {
  if (!isRevealing || !state.frame?.selected) return;
  isRevealing = false;
  if (!new Lens(state.frame.camera, part('viewport')).sees(pivotOf(state.frame.selected))) focusSelection();
}

/** Keeps the view for a reload, and says whether there was one to go back to. The token tells viewers apart. */
function resumeView() {
  addEventListener('pagehide', () => {
    const { through, time } = state;
    sessionStorage.setItem('view', JSON.stringify({ address: location.search, free: bookmark(), through, time }));
  });
  const { address, free, through, time } = JSON.parse(sessionStorage.getItem('view') ?? '{}');
  if (address !== location.search) return false;
  goBackTo(free);
  update({ time, through: through < state.scene.cameraNames.length ? through : null });
  return true;
}

/** As `render` would show it; a run starts at its first photograph. */
export async function findFirstView() {
  const photograph = await showEverything();
  if (resumeView()) return;
  const first = state.scene.trainingCameras?.[0] ?? (state.scene.cameraNames.length === 0 ? photograph : undefined);
  if (!first && state.scene.cameraNames.length === 0) return;
  if (first) takePose(first);
  else update({ through: 0 });
  const { point } = await picker([part('viewport').clientWidth / 2, part('viewport').clientHeight / 2])();
  const pose = first ?? (await presentPose());
  takePose(pose);
  if (point) circleAt(point);
}

function listCameras() {
  const list = byId('camera', HTMLSelectElement);
  const names = ['Free', ...state.scene.cameraNames.map((name, index) => name || `Camera ${index + 1}`)];
  if (String([...list.options].map((option) => option.text)) !== String(names))
    list.replaceChildren(...names.map((name) => html('option', {}, name)));
  const index = (state.through ?? -1) + 1;
  if (list.selectedIndex !== index) list.selectedIndex = index;
}

function startFieldOfView() {
  const slider = byId('fov', HTMLInputElement);
  slider.oninput = () => setFieldOfView(Number(slider.value));
  watch(['frame'], () => {
    const pose = state.frame?.camera;
    const degrees = pose?.isPinhole ? Math.round(fieldOfViewOf(pose) / DEGREE) : null;
    part('fov-text').textContent = degrees === null ? '–' : `${degrees}°`;
    if (degrees !== null && document.activeElement !== slider) slider.value = String(degrees);
  });
}

export function startViews() {
  startFieldOfView();
  const [camera, layer, debug] = ['camera', 'layer', 'debug'].map((id) => byId(id, HTMLSelectElement));
  const cameras = byId('show-cameras', HTMLInputElement);
  camera.onchange = () => (camera.selectedIndex > 0 ? update({ through: camera.selectedIndex - 1 }) : move(() => {}));
  layer.onchange = () => update({ layer: layer.value });
  debug.onchange = () => update({ debug: debug.value });
  cameras.onchange = () => update({ showsCameras: cameras.checked });
  button('home').onclick = () => showEverything().catch(tellError);
  button('fly').onclick = () => update({ flies: !state.flies });
  button('grid').onclick = () => update({ showsGrid: !state.showsGrid });
  watch(['showsGrid'], () => (button('grid').ariaPressed = String(state.showsGrid)));
  watch(['frame'], revealIfAsked);
  watch(['flies'], () => (button('fly').ariaPressed = String(state.flies)));
  watch(['scene', 'through'], listCameras);
}
