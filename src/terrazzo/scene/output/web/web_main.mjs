// Loads the models that an exported page holds, and draws them with PlayCanvas, which is the global `pc`.
import { addMeshes } from './web_meshes.mjs';
import { Orbit, steer } from './web_orbit.mjs';

/** @import { Lighting } from './web_meshes.mjs' */
/** @import { View } from './web_orbit.mjs' */
/** @typedef {{view: View, background: number[], lighting: Lighting}} Settings */

const MESH_FILE = 'meshes.glb'; // the others are SOGs
const MOST_PIXEL_RATIO = 2;

// PlayCanvas's defaults skip small splats and round colours, and its anti-aliasing filter is narrower.
const SPLAT_SETTINGS = {
  minPixelSize: 0,
  minContribution: 0,
  colorUpdateAngle: 1,
  antiAliasFilterSize: 0.3,
  useTonemap: false,
  dataFormat: pc.GSPLATDATA_LARGE,
};

// PlayCanvas lowers a Gaussian until it ends at zero. Models are trained with the plain one.
const PLAIN_GAUSSIAN = `
  void modifySplatColor(vec2 place, inout vec4 color) {
    color.a = min(0.99, gaussianColor.a * exp(-4.0 * dot(place, place)));
  }`;

const element = (/** @type {string} */ selector) => /** @type {HTMLElement} */ (document.querySelector(selector));

/** @param {string} message */
function fail(message) {
  element('#message').textContent = message;
  document.body.dataset.state = 'failed';
}

/**
 * Decodes each file's pieces, and takes their text out of the page.
 * @returns {Promise<Map<string, ArrayBuffer>>}
 */
async function takeFiles() {
  /** @type {Map<string, Uint8Array<ArrayBuffer>[]>} */
  const pieces = new Map();
  for (const script of document.querySelectorAll('script[data-file]')) {
    const [name, letters] = [script.getAttribute('data-file') ?? '', atob(script.textContent ?? '')];
    script.remove();
    const bytes = new Uint8Array(letters.length);
    for (let i = 0; i < letters.length; ++i) bytes[i] = letters.charCodeAt(i);
    pieces.set(name, [...(pieces.get(name) ?? []), bytes]);
  }
  const files = new Map();
  for (const [name, parts] of pieces) files.set(name, await new Blob(parts).arrayBuffer());
  return files;
}

/** @type {(app: pc.Application, name: string, type: 'gsplat' | 'container', contents: ArrayBuffer) => Promise<pc.Asset>} */
function load(app, name, type, contents) {
  const asset = new pc.Asset(name, type, { url: name, contents });
  app.assets.add(asset);
  return new Promise((resolve, reject) => {
    asset.once('load', resolve);
    asset.once('error', reject);
    app.assets.load(asset);
  });
}

/** @type {(canvas: HTMLCanvasElement, settings: Settings) => Promise<void>} */
async function show(canvas, settings) {
  const files = await takeFiles();
  const meshFile = files.get(MESH_FILE);
  const splatFiles = [...files].filter(([name]) => name !== MESH_FILE);
  // Only the edges of meshes need several samples.
  const graphicsDeviceOptions = { antialias: Boolean(meshFile), alpha: false };
  const app = new pc.Application(canvas, { graphicsDeviceOptions });
  Object.assign(app.scene.gsplat, SPLAT_SETTINGS);
  pc.ShaderChunks.get(app.graphicsDevice, pc.SHADERLANGUAGE_GLSL).set('gsplatModifyPS', PLAIN_GAUSSIAN);
  app.autoRender = false;
  const redraw = () => void (app.renderNextFrame = true);

  const camera = new pc.Entity();
  app.root.addChild(camera);
  camera.addComponent('camera', { clearColor: new pc.Color(settings.background), toneMapping: pc.TONEMAP_NONE });
  const orbit = new Orbit(camera, settings.view, redraw);
  const fit = () => {
    const ratio = Math.min(devicePixelRatio, MOST_PIXEL_RATIO);
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.round(side * ratio) || 1);
    app.graphicsDevice.setResolution(width, height);
    orbit.fit(width / height);
  };
  fit();
  window.onresize = fit;
  steer(canvas, orbit);
  element('#reset').onclick = () => orbit.reset();
  element('#help').onclick = () => /** @type {HTMLDialogElement} */ (element('dialog')).showModal();

  for (const [name, contents] of splatFiles) {
    const entity = new pc.Entity();
    entity.addComponent('gsplat', { asset: await load(app, name, 'gsplat', contents), unified: true });
    app.root.addChild(entity);
  }
  if (meshFile) {
    const { resource } = await load(app, MESH_FILE, 'container', meshFile);
    addMeshes(app, /** @type {pc.ContainerResource} */ (resource), settings.lighting, camera);
  }

  // Splats are sorted in a worker, so the first frames have none.
  /** @type {Map<pc.Layer, boolean>} */
  const isSorted = new Map();
  app.systems.gsplat?.on('frame:request', redraw);
  app.systems.gsplat?.on('frame:ready', (_camera, layer, isReady) => isSorted.set(layer, isReady));
  const waiting = app.on('postrender', () => {
    const isWaiting = splatFiles.length > 0 && (isSorted.size === 0 || [...isSorted.values()].includes(false));
    if (isWaiting) return void requestAnimationFrame(redraw);
    waiting.off();
    if (document.body.dataset.state === 'loading') document.body.dataset.state = 'ready';
  });
  app.start();
}

const canvas = /** @type {HTMLCanvasElement} */ (element('canvas'));
canvas.addEventListener('webglcontextlost', () =>
  fail('The browser stopped drawing, perhaps for lack of memory. Close other tabs, and reload the page.'),
);
if (document.createElement('canvas').getContext('webgl2')) {
  show(canvas, JSON.parse(element('#settings').textContent ?? '')).catch((error) =>
    fail(`The model could not be shown. ${error}`),
  );
} else {
  fail('This page needs WebGL 2 to show its model. Turn on hardware acceleration, or try another browser.');
}
