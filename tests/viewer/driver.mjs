// Starts the program that TERRAZZO_PROGRAM names, and Chromium. The tests and the benchmark share it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { chromium } from 'playwright-core';

/** @import { Browser, BrowserContextOptions, Page } from 'playwright-core' */

export const CHROMIUM = process.env.CHROMIUM ?? '/usr/bin/chromium';
export const PROGRAM = process.env.TERRAZZO_PROGRAM ?? fileURLToPath(new URL('../../build/terrazzo', import.meta.url));

/**
 * Runs a command that serves a page, on a free port.
 * @param {string[]} words
 * @param {string} cwd
 */
export async function serve(words, cwd) {
  const child = spawn(PROGRAM, [...words, '--port', '0', '--no-browser'], { cwd });
  const output = { stdout: '', stderr: '' };
  const ended = once(child, 'close').then(([status, signal]) => ({ status, signal, ...output }));
  /** @type {URL} */
  const address = await new Promise((resolve, reject) => {
    for (const stream of /** @type {const} */ (['stdout', 'stderr'])) {
      child[stream].on('data', (text) => {
        const found = (output[stream] += text).match(/http:\S+token=[0-9a-f]{32}/);
        if (found) resolve(new URL(found[0]));
      });
    }
    ended.then(({ stderr }) => reject(new Error(`it ended: ${stderr}`)));
  });
  return { address, ended, signal: child.kill.bind(child), stop: () => (child.kill('SIGINT'), ended) };
}

export function launch() {
  return chromium.launch({ executablePath: CHROMIUM, args: ['--disable-gpu'] });
}

/** Until the picture is sharp and nothing is under way. @param {Page} page */
export function atRest(page) {
  return page.waitForSelector('#picture[data-quality=sharp]');
}

/** @type {(browser: Browser, address: URL, options?: BrowserContextOptions) => Promise<Page>} */
export async function open(browser, address, options = {}) {
  const page = await browser.newPage({ viewport: { width: 900, height: 640 }, ...options });
  await page.goto(address.href);
  await atRest(page);
  return page;
}
