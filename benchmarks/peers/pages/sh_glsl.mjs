// Draws a .glsl.safetensors with the loader of examples/webgl.
import { loadShMesh } from '../../../examples/webgl/sh_mesh.mjs';
import { drawFrames, pageCanvas, projectionOf } from './frames.mjs';

/** @import { Frames, Transforms } from './frames.mjs' */

/**
 * @param {number[][]} rows
 * @returns {DOMMatrix}
 */
function matrixOf(rows) {
  return new DOMMatrix([0, 1, 2, 3].flatMap((column) => rows.map((row) => row[column])));
}

/**
 * @param {Transforms} transforms
 * @param {boolean} forPictures
 * @returns {Promise<Frames>}
 */
export async function drawAll(transforms, forPictures) {
  const canvas = Object.assign(pageCanvas(), { width: transforms.w, height: transforms.h });
  const gl = /** @type {WebGL2RenderingContext} */ (canvas.getContext('webgl2', { alpha: false }));
  const mesh = loadShMesh(gl, await (await fetch('/model.safetensors')).arrayBuffer());
  gl.frontFace(transforms.fl_y < 0 ? gl.CW : gl.CCW); // a picture that is upside down is a mirror
  const modelFromWorld = new DOMMatrix().translate(...mesh.origin).inverse();
  return drawFrames(transforms, forPictures, async (rows) => {
    const pose = modelFromWorld.multiply(matrixOf(rows));
    const clipFromModel = matrixOf(projectionOf(transforms)).multiply(pose.inverse());
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    mesh.draw(clipFromModel.toFloat32Array(), [pose.m41, pose.m42, pose.m43]);
  });
}
