// Draws a GLB with three.js, at its defaults but for anti-aliasing.
import * as THREE from 'three';
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import { drawFrames, pageCanvas, projectionOf } from './frames.mjs';

/** @import { Frames, Transforms } from './frames.mjs' */

/**
 * @param {number[][]} rows
 * @returns {THREE.Matrix4}
 */
function matrixOf(rows) {
  return new THREE.Matrix4().fromArray(rows.flat()).transpose();
}

/**
 * @param {THREE.Camera} camera
 * @param {Transforms} transforms
 * @param {number[][]} pose
 */
export function aim(camera, transforms, pose) {
  camera.projectionMatrix.copy(matrixOf(projectionOf(transforms)));
  camera.projectionMatrixInverse.copy(camera.projectionMatrix).invert();
  matrixOf(pose).decompose(camera.position, camera.quaternion, new THREE.Vector3());
  camera.updateMatrixWorld();
}

/**
 * @param {Transforms} transforms
 * @param {boolean} forPictures
 * @returns {Promise<Frames>}
 */
export async function drawAll(transforms, forPictures) {
  const renderer = new THREE.WebGLRenderer({ canvas: pageCanvas(), antialias: true });
  renderer.setSize(transforms.w, transforms.h);
  const { scene } = await new GLTFLoader().loadAsync('/model.glb');
  const camera = new THREE.Camera();
  return drawFrames(transforms, forPictures, async (pose) => {
    aim(camera, transforms, pose);
    renderer.render(scene, camera);
  });
}
