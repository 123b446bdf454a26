import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import http from 'node:http';
import os from 'node:os';
import path from 'node:path';
import { PROGRAM, serve } from './driver.mjs';

/** A box between two corners, as an OFF file of one colour. */
export function box(low, high, color = '200 60 40') {
  const corners = [0, 1, 2, 3, 4, 5, 6, 7].map((bits) =>
    [0, 1, 2].map((axis) => ((bits >> axis) & 1 ? high : low)[axis]).join(' '),
  );
  const faces = ['0 2 3 1', '4 5 7 6', '0 1 5 4', '2 6 7 3', '0 4 6 2', '1 3 7 5'].map((face) => `4 ${face} ${color}`);
  return ['OFF', '8 6 0', ...corners, ...faces, ''].join('\n');
}

export const CUBE = box([-0.5, -0.5, -0.5], [0.5, 0.5, 0.5]);

/** A folder of these files, which goes when the test ends. */
export function folderOf(test, files) {
  const root = fs.mkdtempSync(path.join(os.tmpdir(), 'terrazzo-'));
  test.after(() => fs.rmSync(root, { recursive: true, force: true }));
  const folder = {
    path: (name = '') => path.join(root, 'scene', name),
    write: (name, content) =>
      fs.writeFileSync(folder.path(name), typeof content === 'string' ? content : JSON.stringify(content)),
    json: (name) => JSON.parse(fs.readFileSync(folder.path(name), 'utf8')),
    list: (name = '') => fs.readdirSync(folder.path(name)).sort(),
    run: (...words) => execFileSync(PROGRAM, [...words, '--quiet'], { cwd: folder.path(), encoding: 'utf8' }),
    serve: async (...words) => {
      const server = await serve(words, folder.path());
      test.after(server.stop);
      return server;
    },
  };
  fs.mkdirSync(folder.path());
  for (const [name, content] of Object.entries(files)) folder.write(name, content);
  return folder;
}

/** A request to a viewer that a test has started, with any headers. */
export function ask(
  { address },
  route,
  head = {},
  { bytes = '', token = address.searchParams.get('token'), ...options } = {},
) {
  return new Promise((resolve, reject) => {
    const target = {
      host: address.hostname,
      port: address.port,
      method: 'POST',
      path: `/api/${route}?token=${token}`,
      agent: false,
    };
    const request = http.request({ ...target, ...options }, async (response) => {
      const body = Buffer.concat(await response.toArray());
      const end = body.indexOf('\n');
      resolve({
        status: response.statusCode,
        ...(body[0] === 123 && JSON.parse(body.subarray(0, end))),
        bytes: body.subarray(end + 1),
      });
    });
    request.on('error', reject).end(options.method === 'GET' ? '' : `${JSON.stringify(head)}\n${bytes}`);
  });
}

export function upload(server, files) {
  const listed = Object.entries(files).map(([name, text]) => ({ name, size: Buffer.byteLength(text) }));
  return ask(server, 'upload', { files: listed }, { bytes: Object.values(files).join('') });
}

/** A glTF of one triangle that is 2 m high. The first clip holds it at X = 1 for a second, the next at 2 for two... */
export function triangleWithClips(names) {
  const arrays = [
    [-1, -1, 0, 1, -1, 0, 0, 1, 0],
    ...names.flatMap((_, i) => [
      [0, i + 1],
      [i + 1, 0, 0, i + 1, 0, 0],
    ]),
  ];
  const isTimes = (index) => index % 2 === 1;
  const animations = names.map((name, i) => ({
    name,
    samplers: [{ input: 2 * i + 1, output: 2 * i + 2 }],
    channels: [{ sampler: 0, target: { node: 0, path: 'translation' } }],
  }));
  return JSON.stringify({
    asset: { version: '2.0' },
    scenes: [{ nodes: [0] }],
    nodes: [{ mesh: 0 }],
    meshes: [{ primitives: [{ attributes: { POSITION: 0 } }] }],
    buffers: arrays.map((values) => ({
      byteLength: 4 * values.length,
      uri: `data:application/octet-stream;base64,${Buffer.from(new Float32Array(values).buffer).toString('base64')}`,
    })),
    bufferViews: arrays.map((values, buffer) => ({ buffer, byteLength: 4 * values.length })),
    accessors: arrays.map((values, bufferView) => ({
      bufferView,
      componentType: 5126,
      ...(isTimes(bufferView) ? { type: 'SCALAR', count: 2 } : { type: 'VEC3', count: values.length / 3 }),
    })),
    ...(names.length > 0 && { animations }),
  });
}
