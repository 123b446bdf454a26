// node cleaning.mjs WORD...   runs `terrazzo view WORD...`, and times each edit with the frame that shows its result
import { serve } from '../tests/viewer/driver.mjs';

const ROUNDS = 5;
const VIEW = { view: 0, size: [1280, 720], time: 0 };
const LASSO = Array.from({ length: 200 }, (_, i) => [640 + 400 * Math.cos(i / 32), 360 + 250 * Math.sin(i / 32)]);

const server = await serve(['view', ...process.argv.slice(2)], '.');

/** @type {(route: string, request?: object) => Promise<any>} */
async function call(route, request = {}) {
  const address = new URL(`/api/${route}${server.address.search}`, server.address);
  const response = await fetch(address, { method: 'POST', body: `${JSON.stringify(request)}\n` });
  const head = JSON.parse((await response.text()).split('\n', 1)[0]);
  if (!response.ok) throw new Error(head.error);
  return head;
}

/** @type {(query: object) => () => Promise<unknown>} */
const selecting = (query) => () => call('select', { mode: 'replace', time: 0, ...query });

/** @type {Record<string, () => Promise<unknown>>} */
const STEPS = {
  frame: async () => {},
  'select by opacity': selecting({ fainterThan: 0.1 }),
  'select by size': selecting({ largerThan: 0.1 }),
  'select by colour': selecting({ color: [0.3, 0.4, 0.2], tolerance: 0.1 }),
  'select by sphere': selecting({ sphere: { center: [0, 0, 0], radius: 3 } }),
  'select by brush, visible only': selecting({ ...VIEW, stroke: LASSO, radius: 40, isVisibleOnly: true }),
  'select by lasso': selecting({ ...VIEW, polygon: LASSO }),
  delete: () => call('delete'),
  undo: () => call('undo'),
  'split off': () => call('split'),
  save: () => call('save'),
};

try {
  /** @type {Record<string, number[]>} */
  const milliseconds = {};
  await call('frame', { ...VIEW, sharp: false });
  for (let round = 0; round < ROUNDS; ++round) {
    for (const [name, step] of Object.entries(STEPS)) {
      const start = performance.now();
      await step();
      await call('frame', { ...VIEW, sharp: false, highlights: true });
      (milliseconds[name] ??= []).push(performance.now() - start);
    }
    while ((await call('undo')).editing.canUndo);
  }
  console.log(JSON.stringify({ ...(await call('count', VIEW)), milliseconds }));
} finally {
  await server.stop();
}
