// Writes and reads plain PLY files of splats, so that tests can check what the page exports.
import fs from 'node:fs';

const SH_DC = 0.28209479;
const NAMES = 'x y z f_dc_0 f_dc_1 f_dc_2 opacity scale_0 scale_1 scale_2 rot_0 rot_1 rot_2 rot_3'.split(' ');

export function plyOf(splats) {
  const rows = splats.map(({ at, sigma = 0.04, sigmas = [sigma, sigma, sigma], color = [1, 1, 1], opacity = 0.95 }) => [
    ...at,
    ...color.map((value) => (value - 0.5) / SH_DC),
    Math.log(opacity / (1 - opacity)),
    ...sigmas.map(Math.log),
    ...[1, 0, 0, 0],
  ]);
  const properties = NAMES.map((name) => `property float ${name}`);
  const header = ['ply', 'format ascii 1.0', `element vertex ${rows.length}`, ...properties, 'end_header'];
  return [...header, ...rows.map((row) => row.join(' ')), ''].join('\n');
}

/** Of a binary PLY whose properties are all floats, and begin with x, y and z. */
export function centersIn(file) {
  const bytes = fs.readFileSync(file);
  const start = bytes.indexOf('end_header\n') + 'end_header\n'.length;
  const header = bytes.subarray(0, start).toString();
  const [count, stride] = [Number(header.match(/element vertex (\d+)/)[1]), 4 * header.match(/property float/g).length];
  return Array.from({ length: count }, (_, i) => [0, 4, 8].map((at) => bytes.readFloatLE(start + i * stride + at)));
}
