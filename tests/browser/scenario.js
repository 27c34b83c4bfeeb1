// What the tests of the page share.

import assert from "node:assert/strict";
import { join } from "node:path";
import { after, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { Watch, launch } from "./rig.js";

/** @import { Page } from "playwright-core" */

const PATIENCE = 60_000;

const browser = await launch();
after(() => browser.close());

/**
 * A test on a page that shows `graph`. It fails if the page throws, or asks anything of another address.
 * @param {string} name
 * @param {string | Buffer} graph
 * @param {(page: Page, watch: Watch) => Promise<void>} body
 */
export function scenario(name, graph, body) {
  test(name, async (context) => {
    const [watch, page] = [new Watch(), await browser.newPage({ viewport: { width: 720, height: 800 } })];
    context.after(() => page.close().then(() => watch.close()));
    /** @type {string[]} */
    const faults = [];
    page.setDefaultTimeout(PATIENCE);
    page.on("pageerror", (error) => faults.push(String(error)));
    page.on(
      "console",
      (message) => /shader|WebGL:|GL_INVALID|Security Policy/i.test(message.text()) && faults.push(message.text()),
    );
    page.on("request", (request) => request.url().startsWith(watch.address) || faults.push(request.url()));
    watch.save(graph);
    await watch.start();
    await page.goto(watch.address);
    await body(page, watch);
    assert.deepEqual(faults, []);
  });
}

/**
 * The pixels of the view, once the page is at rest and they are as `wanted`.
 * @param {Page} page
 * @param {(pixels: string) => boolean} wanted
 */
export async function view(page, wanted = () => true) {
  for (const start = Date.now(); Date.now() - start < PATIENCE; await sleep(50)) {
    const pixels = await page.evaluate(async () => {
      await new Promise(requestAnimationFrame);
      const canvas = /** @type {HTMLCanvasElement} */ (document.querySelector("#stage canvas:not([hidden])"));
      const resting = document.querySelector("#status:is([data-state=live], [data-state=error])");
      return resting && document.querySelector("#quality:not(:empty)") ? canvas.toDataURL() : "";
    });
    if (pixels && wanted(pixels)) return pixels;
  }
  assert.fail("the view did not become what was wanted");
}

/** @type {(page: Page, before: string) => Promise<string>} */
export const changed = (page, before) => view(page, (pixels) => pixels !== before);
/** @type {(page: Page, before: string) => Promise<string>} */
export const restored = (page, before) => view(page, (pixels) => pixels === before);
/** @type {(page: Page, node: string) => Promise<void>} */
export const pick = (page, node) => page.locator(`[data-node="${node}"] > button`).click();
/** @type {(page: Page, selector: string, hasText: string | RegExp) => Promise<void>} */
export const says = (page, selector, hasText) => page.locator(selector, { hasText }).first().waitFor();

/**
 * Saves one, if `SCREENSHOTS` names a folder.
 * @param {Page} page
 * @param {string} name
 */
export async function screenshot(page, name) {
  if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
}
