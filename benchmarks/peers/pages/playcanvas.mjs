// Draws splats with PlayCanvas.
import * as pc from 'playcanvas';
import { FAR, NEAR, drawFrames, nextTask, pageCanvas, projectionOf } from './frames.mjs';

/** @import { Frames, Transforms } from './frames.mjs' */

const MAX_START_FRAMES = 20;

// The settings that come closest to the original rasterizer of 3D Gaussian Splatting.
const NO_SHORTCUTS = {
  minPixelSize: 0,
  minContribution: 0,
  colorUpdateAngle: 0,
  radialSorting: false,
  dataFormat: pc.GSPLATDATA_LARGE,
};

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
function addCamera(app, transforms) {
  const projection = matrixOf(projectionOf(transforms));
  const entity = new pc.Entity();
  app.root.addChild(entity);
  const camera = entity.addComponent('camera', {
    clearColor: new pc.Color(0, 0, 0, 1),
    nearClip: NEAR,
    farClip: FAR,
    fov: 2 * Math.atan(transforms.h / 2 / transforms.fl_y) * pc.math.RAD_TO_DEG,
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
  const asset = new pc.Asset('splats', 'gsplat', { url: '/model.ply' });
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
 * Each frame waits for its own sort.
 * @param {Transforms} transforms
 * @param {boolean} forPictures
 * @returns {Promise<Frames>}
 */
export async function drawAll(transforms, forPictures) {
  const app = new pc.Application(pageCanvas(), { graphicsDeviceOptions: { antialias: false, alpha: false } });
  if (forPictures) Object.assign(app.scene.gsplat, NO_SHORTCUTS);
  const camera = addCamera(app, transforms);
  await addSplats(app);
  app.graphicsDevice.setResolution(transforms.w, transforms.h);
  return drawFrames(transforms, forPictures, async (rows) => {
    const pose = matrixOf(rows);
    camera.entity.setPosition(pose.getTranslation());
    camera.entity.setRotation(new pc.Quat().setFromMat4(pose));
    await sort(app, camera);
    draw(app);
  });
}
