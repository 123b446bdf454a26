// Asks for one frame at a time, always of the view as it is then, so none is ever queued.
import { Refusal, call, exchange } from './api.mjs';
import { freeView, gridSpacing } from './camera.mjs';
import { byId, part } from './dom.mjs';
import { clamp } from './maths.mjs';
import { ifSlow, tell, tellError } from './notices.mjs';
import { samePath, state, update, watch } from './state.mjs';

/** @import { Vector } from './maths.mjs' */
/** @import { Frame, Picked } from './types.mjs' */

const REST_MILLISECONDS = 200;
const PATIENCE_SECONDS = 15;
const MOST_PIXELS = 4_200_000;
const SLOWEST_FRAME = 36; // milliseconds; a slower one lowers the resolution of the next

const viewport = part('viewport');
const canvas = byId('picture', HTMLCanvasElement);
const screen = canvas.getContext('2d', { alpha: false });

/** @type {'moving' | 'sharp' | null} */
let wanted = null;
let isAsking = false;
let restTimer = 0;
let eighths = Math.ceil(8 / devicePixelRatio); // of the full resolution, while the view moves
let usualMilliseconds = 0;
let isDecoding = false;
/** @type {{head: Frame, bytes: Uint8Array<ArrayBuffer>, isSharp: boolean, change: number} | null} */
let undecoded = null;
let changes = 0; // to what a frame shows
let shownChange = 0;
/** @type {{change: number, resolve: () => void}[]} */
let waiters = [];

/**
 * Resolves once the frame on the screen shows all that has changed so far, or has failed to.
 * @returns {Promise<void>}
 */
export function freshFrame() {
  return new Promise((resolve) => (shownChange === changes ? resolve() : waiters.push({ change: changes, resolve })));
}

/** @param {number} change */
function noteShown(change) {
  shownChange = Math.max(shownChange, change);
  for (const waiter of waiters) if (waiter.change <= change) waiter.resolve();
  waiters = waiters.filter((waiter) => waiter.change > change);
}

/** @type {(share?: number) => Vector} */
export function pictureSize(share = 1) {
  const sides = [viewport.clientWidth, viewport.clientHeight];
  const density = Math.min(devicePixelRatio, Math.sqrt(MOST_PIXELS / (sides[0] * sides[1])));
  return sides.map((side) => Math.max(1, Math.round(side * density * share)));
}

/** @type {(size: Vector, sharp?: boolean) => object} */
export function frameRequest(size, sharp = true) {
  const { through, time, layer, debug, selected } = state;
  return { view: through ?? freeView(), size, time, layer, debug: debug || null, selected, sharp };
}

/**
 * Gives what asks for the object at a place, in CSS pixels, of the view as it is now.
 * @type {(place: Vector) => () => Promise<Picked>}
 */
export function picker(place) {
  const size = [viewport.clientWidth, viewport.clientHeight];
  const request = { ...frameRequest(size), pixel: place.map((value) => Math.max(0, Math.floor(value))) };
  return () => call('pick', request);
}

/**
 * The pose of the view as it is now, which the frame on the screen may not show yet.
 * @type {() => Promise<import('./types.mjs').Pose>}
 */
export const presentPose = () => call('camera', frameRequest(pictureSize()));

/** @type {(milliseconds: number, frame: Frame) => void} */
function adaptResolution(milliseconds, { stages }) {
  usualMilliseconds += (milliseconds - usualMilliseconds) / 4;
  // Fewer pixels do not shorten these stages.
  const fixed = stages.scene + stages.shadows + stages.cull + stages.project;
  const allowed = Math.max(SLOWEST_FRAME, 1.6 * fixed);
  const step = usualMilliseconds > allowed ? -1 : usualMilliseconds < 0.8 * allowed ? 1 : 0;
  const next = clamp(eighths + step, Math.ceil(3 / devicePixelRatio), 8);
  if (next !== eighths) usualMilliseconds = 0.9 * allowed;
  eighths = next;
}

/**
 * A Blob takes its bytes to another process and back, so it is only for browsers that have no decoder to call.
 * @type {(bytes: Uint8Array<ArrayBuffer>, type: string) => Promise<VideoFrame | ImageBitmap>}
 */
async function decode(data, type) {
  if (!window.ImageDecoder) return createImageBitmap(new Blob([data]), { colorSpaceConversion: 'none' });
  const decoder = new ImageDecoder({ data, type, colorSpaceConversion: 'none' });
  return (await decoder.decode().finally(() => decoder.close())).image;
}

/** @param {'moving' | 'sharp'} quality */
function noteQuality(quality) {
  if (canvas.dataset.quality !== quality) canvas.dataset.quality = quality;
}

// While this decodes a frame, the server draws the next.
async function showNewest() {
  if (isDecoding) return;
  isDecoding = true;
  try {
    while (undecoded) {
      const { head, bytes, isSharp, change } = undecoded;
      undecoded = null;
      const image = await decode(bytes, isSharp ? 'image/png' : 'image/jpeg');
      const [width, height] = head.camera.size;
      if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
      screen?.drawImage(image, 0, 0);
      image.close();
      noteQuality(isSharp && !wanted && !isAsking ? 'sharp' : 'moving');
      update({ frame: head });
      noteShown(change);
    }
  } finally {
    isDecoding = false;
  }
}

/** @param {boolean} isSharp */
async function fetchFrame(isSharp) {
  const [start, selected, change] = [performance.now(), state.selected, changes];
  const aids = { highlights: true, grid: state.showsGrid ? gridSpacing() : null };
  const asked = exchange('frame', { ...frameRequest(pictureSize(isSharp ? 1 : eighths / 8), isSharp), ...aids });
  const { head, bytes } = await ifSlow(asked, PATIENCE_SECONDS, () =>
    tell('The viewer has still not drawn this view.'),
  );
  if (!samePath(selected, state.selected)) head.selected = null;
  if (!isSharp) adaptResolution(performance.now() - start, head);
  undecoded = { head, bytes, isSharp, change };
  showNewest().catch((error) => (tellError(error), noteShown(change)));
}

/** @param {'moving' | 'sharp'} quality */
export async function redraw(quality = 'moving') {
  if (state.status.training?.ending) return;
  if (quality === 'moving') ++changes;
  wanted = wanted === 'moving' ? wanted : quality;
  noteQuality('moving');
  clearTimeout(restTimer);
  if (isAsking) return;
  isAsking = true;
  let isSharp = false;
  while (wanted) {
    [isSharp, wanted] = [wanted === 'sharp', null];
    try {
      await fetchFrame(isSharp);
    } catch (error) {
      if (!(error instanceof Refusal && error.isConflict)) tellError(error);
      isSharp = true; // it would only fail again
      if (!wanted) noteShown(changes);
    }
  }
  isAsking = false;
  if (!isSharp) restTimer = window.setTimeout(redraw, REST_MILLISECONDS, 'sharp');
}

export function startFrames() {
  watch(['scene', 'selected', 'through', 'time', 'layer', 'debug', 'showsGrid'], redraw);
  new ResizeObserver(() => redraw()).observe(viewport);
}
