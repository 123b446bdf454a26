// The part of playcanvas.mjs that runs in the browser.
import * as pc from 'playcanvas';

/**
 * A transforms.json with OpenGL camera-to-world matrices.
 * @typedef {object} Transforms
 * @property {number} w
 * @property {number} h
 * @property {number} fl_x
 * @property {number} fl_y
 * @property {number} cx
 * @property {number} cy
 * @property {{transform_matrix: number[][]}[]} frames
 */

const NEAR = 0.01;
const FAR = 1000;
const MAX_START_FRAMES = 20;

// The settings that come closest to the original rasterizer of 3D Gaussian Splatting.
const NO_SHORTCUTS = {
  minPixelSize: 0,
  minContribution: 0,
  colorUpdateAngle: 0,
  radialSorting: false,
  dataFormat: pc.GSPLATDATA_LARGE,
};

/** @returns {Promise<void>} */
function nextTask() {
  return new Promise((resolve) => setTimeout(resolve));
}

/**
 * @param {number[][]} rows
 * @returns {pc.Mat4}
 */
function matrixOf(rows) {
  return new pc.Mat4().set(rows.flat()).transpose();
}

/**
 * @param {pc.Application} app
 * @param {Transforms} transforms
 * @returns {pc.CameraComponent}
 */
function addCamera(app, { w, h, fl_x, fl_y, cx, cy }) {
  const projection = matrixOf([
    [(2 * fl_x) / w, 0, 1 - (2 * cx) / w, 0],
    [0, (2 * fl_y) / h, (2 * cy) / h - 1, 0],
    [0, 0, -(FAR + NEAR) / (FAR - NEAR), (-2 * FAR * NEAR) / (FAR - NEAR)],
    [0, 0, -1, 0],
  ]);
  const entity = new pc.Entity();
  app.root.addChild(entity);
  const camera = entity.addComponent('camera', {
    clearColor: new pc.Color(0, 0, 0, 1),
    nearClip: NEAR,
    farClip: FAR,
    fov: 2 * Math.atan(h / 2 / fl_y) * pc.math.RAD_TO_DEG,
    toneMapping: pc.TONEMAP_NONE,
    calculateProjection: (/** @type {pc.Mat4} */ result) => result.copy(projection),
  });
  return /** @type {pc.CameraComponent} */ (camera);
}

/**
 * @param {pc.Application} app
 * @returns {Promise<void>}
 */
async function addSplats(app) {
  const asset = new pc.Asset('splats', 'gsplat', { url: '/splats.ply' });
  app.assets.add(asset);
  await new Promise((resolve, reject) => {
    asset.once('load', resolve);
    asset.once('error', reject);
    app.assets.load(asset);
  });
  const entity = new pc.Entity();
  app.root.addChild(entity);
  entity.addComponent('gsplat', { asset, unified: true });
}

/** @param {pc.Application} app */
function draw(app) {
  app.update(1 / 60);
  app.fire('framerender');
  app.render();
}

/**
 * The engine sorts in a worker and draws with whatever order it has. Waiting for the right one takes its internals.
 * @param {pc.Application} app
 * @param {pc.CameraComponent} camera
 * @returns {Promise<void>}
 */
async function sort(app, camera) {
  for (let frame = 0; frame < MAX_START_FRAMES; ++frame) {
    const layers = app.renderer.gsplatDirector?.camerasMap.get(camera.camera)?.layersMap;
    const manager = [...(layers?.values() ?? [])].find((layer) => layer.gsplatManager)?.gsplatManager;
    if (manager?.cpuSorter) {
      manager.update();
      while (manager.cpuSorter.jobsInFlight > 0) await nextTask();
      return;
    }
    draw(app);
    await nextTask();
  }
  throw new Error('PlayCanvas did not start to draw the splats');
}

/**
 * @param {Uint8Array} pixels RGBA, in rows from the bottom
 * @param {Transforms} transforms
 * @returns {string} a PNG in base 64
 */
function encodePng(pixels, { w, h }) {
  const image = new ImageData(w, h);
  for (let y = 0; y < h; ++y) image.data.set(pixels.subarray(y * w * 4, (y + 1) * w * 4), (h - 1 - y) * w * 4);
  for (let alpha = 3; alpha < image.data.length; alpha += 4) image.data[alpha] = 255;
  const canvas = Object.assign(document.createElement('canvas'), { width: w, height: h });
  canvas.getContext('2d', { willReadFrequently: true })?.putImageData(image, 0, 0);
  return canvas.toDataURL().split(',')[1];
}

/**
 * A frame is: move the camera, sort for it, draw, and read the pixels back. Two frames warm up first.
 * @param {Transforms} transforms
 * @param {boolean} forPictures
 * @returns {Promise<{driver: string, times: number[], pictures: string[]}>}
 */
export async function drawAll(transforms, forPictures) {
  const { w, h, frames } = transforms;
  const canvas = /** @type {HTMLCanvasElement} */ (document.querySelector('canvas'));
  const app = new pc.Application(canvas, { graphicsDeviceOptions: { antialias: false, alpha: false } });
  const gl = /** @type {WebGL2RenderingContext} */ (canvas.getContext('webgl2'));
  if (forPictures) Object.assign(app.scene.gsplat, NO_SHORTCUTS);
  const camera = addCamera(app, transforms);
  await addSplats(app);
  app.graphicsDevice.setResolution(w, h);

  const pixels = new Uint8Array(w * h * 4);
  const warmUp = [frames[0], frames[frames.length - 1]];
  const times = [];
  const pictures = [];
  for (const [index, frame] of [...warmUp, ...frames].entries()) {
    const start = performance.now();
    const pose = matrixOf(frame.transform_matrix);
    camera.entity.setPosition(pose.getTranslation());
    camera.entity.setRotation(new pc.Quat().setFromMat4(pose));
    await sort(app, camera);
    draw(app);
    gl.bindFramebuffer(gl.READ_FRAMEBUFFER, null);
    gl.bindBuffer(gl.PIXEL_PACK_BUFFER, null);
    gl.readPixels(0, 0, w, h, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
    if (gl.isContextLost()) throw new Error('the WebGL context was lost');
    if (index < warmUp.length) continue;
    times.push(performance.now() - start);
    if (forPictures) pictures.push(encodePng(pixels, transforms));
  }
  const names = gl.getExtension('WEBGL_debug_renderer_info');
  return { driver: gl.getParameter(names?.UNMASKED_RENDERER_WEBGL ?? gl.RENDERER), times, pictures };
}
