// Shows the chosen file. Dragging turns about its middle, and the wheel moves in and out.
import { loadShMesh } from './sh_mesh.mjs';

const canvas = /** @type {HTMLCanvasElement} */ (document.querySelector('canvas'));
const [chooser, upsideDown] = document.querySelectorAll('input');
const status = /** @type {HTMLOutputElement} */ (document.querySelector('output'));
const gl = /** @type {WebGL2RenderingContext} */ (canvas.getContext('webgl2', { alpha: false }));

/** @type {import('./sh_mesh.mjs').ShMesh | undefined} */
let mesh;
const orbit = { center: [0, 0, 0], distance: 1, yaw: 0, pitch: 0 };

function draw() {
  gl.viewport(0, 0, (canvas.width = canvas.clientWidth), (canvas.height = canvas.clientHeight));
  gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
  const pose = new DOMMatrix()
    .translate(...orbit.center)
    .rotate(upsideDown.checked ? 180 : 0, 0, 0)
    .rotate(orbit.pitch, orbit.yaw, 0)
    .translate(0, 0, orbit.distance);
  const near = orbit.distance / 100;
  const aspect = canvas.width / canvas.height;
  const clipFromCamera = new DOMMatrix([2 / aspect, 0, 0, 0, 0, 2, 0, 0, 0, 0, -1, -1, 0, 0, -2 * near, 0]);
  mesh?.draw(clipFromCamera.multiply(pose.inverse()).toFloat32Array(), [pose.m41, pose.m42, pose.m43]);
}

/** @param {Float32Array} positions */
function frame(positions) {
  const low = [Infinity, Infinity, Infinity];
  const high = [-Infinity, -Infinity, -Infinity];
  positions.forEach((value, index) => {
    low[index % 3] = Math.min(low[index % 3], value);
    high[index % 3] = Math.max(high[index % 3], value);
  });
  orbit.center = low.map((value, axis) => (value + high[axis]) / 2);
  orbit.distance = Math.hypot(...low.map((value, axis) => high[axis] - value));
}

chooser.onchange = async () => {
  if (!chooser.files?.length) return;
  try {
    mesh = loadShMesh(gl, await chooser.files[0].arrayBuffer());
    frame(mesh.positions);
    draw();
    status.value = `${mesh.positions.length / 9} triangles`;
  } catch (error) {
    status.value = String(error);
  }
};
canvas.addEventListener('pointermove', ({ buttons, movementX, movementY }) => {
  if (!buttons) return;
  orbit.yaw -= movementX / 3;
  orbit.pitch -= movementY / 3;
  draw();
});
canvas.addEventListener('wheel', ({ deltaY }) => {
  orbit.distance *= Math.exp(deltaY / 1000);
  draw();
});
upsideDown.onchange = window.onresize = draw;
