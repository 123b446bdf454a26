// What the pages of all engines share: the cameras, the clock and the pictures.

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

/** @typedef {{driver: string, times: number[], pictures: string[]}} Frames */

export const NEAR = 0.01;
export const FAR = 1000;

/**
 * @param {Transforms} transforms
 * @returns {number[][]} the rows of OpenGL's matrix
 */
export function projectionOf({ w, h, fl_x, fl_y, cx, cy }) {
  return [
    [(2 * fl_x) / w, 0, 1 - (2 * cx) / w, 0],
    [0, (2 * fl_y) / h, (2 * cy) / h - 1, 0],
    [0, 0, -(FAR + NEAR) / (FAR - NEAR), (-2 * FAR * NEAR) / (FAR - NEAR)],
    [0, 0, -1, 0],
  ];
}

/** @returns {Promise<void>} */
export function nextTask() {
  return new Promise((resolve) => setTimeout(resolve));
}

/** @returns {HTMLCanvasElement} */
export function pageCanvas() {
  return /** @type {HTMLCanvasElement} */ (document.querySelector('canvas'));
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
 * A frame is: move the camera, draw, and read the pixels back. Two frames warm up first.
 * @param {Transforms} transforms
 * @param {boolean} forPictures
 * @param {(pose: number[][]) => Promise<void>} drawFrom
 * @returns {Promise<Frames>}
 */
export async function drawFrames(transforms, forPictures, drawFrom) {
  const { w, h, frames } = transforms;
  const gl = /** @type {WebGL2RenderingContext} */ (pageCanvas().getContext('webgl2'));
  const pixels = new Uint8Array(w * h * 4);
  const warmUp = [frames[0], frames[frames.length - 1]];
  const times = [];
  const pictures = [];
  for (const [index, frame] of [...warmUp, ...frames].entries()) {
    const start = performance.now();
    await drawFrom(frame.transform_matrix);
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
