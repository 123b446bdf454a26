// Opens an exported web page from its file, with no network. The tests and the benchmark share it.
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { CHROMIUM } from './driver.mjs';

/** @import { Browser, BrowserContextOptions, Page } from 'playwright-core' */

const LONGEST_LOAD_MILLISECONDS = 500_000;

/** WebGL is drawn by llvmpipe, which is several times as fast as Chromium's own SwiftShader. */
export function launchWithWebGl() {
  return chromium.launch({
    executablePath: CHROMIUM,
    args: ['--use-gl=angle', '--use-angle=gl-egl', '--enable-gpu', '--ignore-gpu-blocklist', '--disable-gpu-watchdog'],
    env: { ...process.env, LIBGL_ALWAYS_SOFTWARE: '1' },
  });
}

/**
 * Waits until the page has drawn or failed. `faults` collects its errors, and its requests for anything but itself.
 * @type {(browser: Browser, file: string, options: BrowserContextOptions) => Promise<{page: Page, faults: string[]}>}
 */
export async function openExported(browser, file, options) {
  const page = await browser.newPage({ offline: true, ...options });
  const address = pathToFileURL(file).href;
  /** @type {string[]} */
  const faults = [];
  page.setDefaultTimeout(LONGEST_LOAD_MILLISECONDS);
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
  page.on('request', (request) => {
    if (request.url() !== address && !/^(blob|data):/.test(request.url())) faults.push(request.url());
  });
  await page.goto(address);
  await page.waitForSelector('body:not([data-state=loading])', { state: 'attached' });
  return { page, faults };
}

/** What the window shows, without the buttons, as a PNG. @param {Page} page */
export async function pictureOf(page) {
  const hidden = await page.addStyleTag({ content: 'nav { display: none }' });
  const picture = await page.screenshot();
  await hidden.evaluate((style) => style.parentNode?.removeChild(style));
  return picture;
}
