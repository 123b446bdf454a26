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
 * @param {Transforms} transforms
 * @param {boolean} forPictures
 * @returns {Promise<Frames>}
 */
export async function drawAll(transforms, forPictures) {
  const renderer = new THREE.WebGLRenderer({ canvas: pageCanvas(), antialias: true });
  renderer.setSize(transforms.w, transforms.h);
  const { scene } = await new GLTFLoader().loadAsync('/model.glb');
  const camera = new THREE.Camera();
  camera.projectionMatrix.copy(matrixOf(projectionOf(transforms)));
  return drawFrames(transforms, forPictures, async (rows) => {
    matrixOf(rows).decompose(camera.position, camera.quaternion, new THREE.Vector3());
    renderer.render(scene, camera);
  });
}
