// Draws splats with Spark, at its defaults.
import { SparkRenderer, SplatMesh } from '@sparkjsdev/spark';
import * as THREE from 'three';
import { FAR, NEAR, drawFrames, nextTask, pageCanvas } from './frames.mjs';
import { aim } from './three.mjs';

/** @import { Frames, Transforms } from './frames.mjs' */

/**
 * Each frame waits for its own sort.
 * @param {Transforms} transforms
 * @param {boolean} forPictures
 * @returns {Promise<Frames>}
 */
export async function drawAll(transforms, forPictures) {
  const renderer = new THREE.WebGLRenderer({ canvas: pageCanvas(), antialias: false });
  renderer.setSize(transforms.w, transforms.h);
  const spark = new SparkRenderer({ renderer, autoUpdate: false, enableLod: false });
  const splats = new SplatMesh({ url: '/model.ply' });
  await splats.initialized;
  const scene = new THREE.Scene().add(spark, splats);
  const camera = new THREE.PerspectiveCamera(undefined, undefined, NEAR, FAR);
  return drawFrames(transforms, forPictures, async (pose) => {
    aim(camera, transforms, pose);
    await spark.update({ scene, camera });
    while (spark.sorting) await nextTask();
    renderer.render(scene, camera);
  });
}
