// Zooming to a large map's own pixels and walking on it, in a real browser against the real binary.

import assert from "node:assert/strict";
import { changed, says, scenario, screenshot, view } from "./scenario.js";

/** @import { Page } from "playwright-core" */

/**
 * The windows that the page asks for from now on.
 * @param {Page} page
 */
function windowsOf(page) {
  /** @type {{columns: number, x: number, y: number, width: number, height: number}[]} */
  const windows = [];
  page.on("request", (request) => request.postDataJSON()?.window && windows.push(request.postDataJSON().window));
  return windows;
}

/** One-metre pixels in a chequerboard, which no smaller picture shows. */
const BOARD = `Graph(size: (30000, 20001), extent: 30000, params: { "white": 1.0 }, nodes: {
    "board": "white * (sin(pi * x) * sin(pi * y) > 0)",
})`;

/**
 * The greys in the 2-D view, and whether every pixel differs from those beside and above it.
 * @param {Page} page
 */
const greys = (page) =>
  page.locator("#flat").evaluate((/** @type {HTMLCanvasElement} */ canvas) => {
    const { width, height } = canvas;
    const reds = [...(canvas.getContext("2d")?.getImageData(0, 0, width, height).data ?? [])].filter(
      (_, i) => i % 4 === 0,
    );
    const alternates = reds.every((red, i) => (i % width === 0 || red !== reds[i - 1]) && red !== reds[i - width]);
    return { levels: [...new Set(reds)].sort((a, b) => a - b), alternates };
  });

scenario("a large map is zoomed to its own pixels, which are fetched by window", BOARD, async (page) => {
  const windows = windowsOf(page);
  await page.getByRole("button", { name: "Grey" }).click();
  await says(page, "#quality", /^2048 × 1365 of 30000 × 20001$/);
  assert.equal(JSON.stringify(windows), "[]");
  await page.getByRole("button", { name: "1:1" }).click();
  await says(page, "#quality", /^30000 × 20001$/);
  await view(page);
  assert.deepEqual(await greys(page), { levels: [0, 255], alternates: true });
  assert.ok(windows.length === 1 && windows[0].width * windows[0].height < 600_000, JSON.stringify(windows));

  // A pan asks only for what comes into sight, and leaves no seam.
  await page.mouse.move(200, 300);
  await page.mouse.down();
  await page.mouse.move(301, 370);
  await page.mouse.up();
  await view(page);
  assert.deepEqual(await greys(page), { levels: [0, 255], alternates: true });
  const more = windows.slice(1).reduce((sum, { width, height }) => sum + width * height, 0);
  assert.ok(more > 0 && more < 0.6 * windows[0].width * windows[0].height, JSON.stringify(windows));

  const before = await view(page);
  await page.locator("[data-dial=white] [type=range]").fill("0.4");
  await changed(page, before);
  await says(page, "#quality", /^30000 × 20001$/);
  assert.deepEqual(await greys(page), { levels: [0, 102], alternates: true });

  await page.locator("#flat").hover();
  for (let turns = 0; turns < 8; turns++) await page.mouse.wheel(0, -300);
  await says(page, "#readout", /^(0|0\.4) \(\d+ m\)\s+at 14\d{3}, 9\d{3} m/);
  await screenshot(page, "pixels");
  await page.getByRole("button", { name: "Fit" }).click();
  await says(page, "#quality", /^2048 × 1365 of/);
});

/** It rises 1 m in 10 to the east, and is rough at every scale, so that no two levels agree. */
const SLOPE = `Graph(size: 512, extent: 2000, height: 200, nodes: {
    "rough": PerlinNd(period: 300, octaves: 12, gain: 0.55),
    "land":  "u + 0.25 * (rough - 0.5) * smoothstep(3, 30, hypot(x - 1000, y - 1000))",
})`;

/**
 * The share of the view that is ground, and the pixels under its skyline that show any sky.
 * @param {Page} page
 */
const cracks = (page) =>
  page.locator("#walk").evaluate((/** @type {HTMLCanvasElement} */ canvas) => {
    const { width, height } = canvas;
    const context = /** @type {OffscreenCanvasRenderingContext2D} */ (
      new OffscreenCanvas(width, height).getContext("2d")
    );
    context.drawImage(canvas, 0, 0);
    const { data } = context.getImageData(0, 0, width, height);
    const found = { ground: 0, holes: /** @type {number[][]} */ ([]) };
    // With the gaze level, ground is never above sky in a column.
    for (let i = 4 * width + 3; i < data.length; i += 4) {
      if (data[i] === 255) found.ground += 1 / (width * height);
      else if (data[i - 4 * width] === 255) found.holes.push([(i >> 2) % width, Math.floor(i / 4 / width)]);
    }
    return found;
  });

scenario("a walker stands on the ground, and detail streams in round them without cracks", SLOPE, async (page) => {
  await page.setViewportSize({ width: 640, height: 400 });
  await view(page);
  const windows = windowsOf(page);
  /** @param {string} when */
  const isWhole = async (when) => {
    await page.evaluate(() => new Promise(requestAnimationFrame));
    const { ground, holes } = await cracks(page);
    assert.ok(
      ground > 0.25 && ground < 0.9 && holes.length === 0,
      `${when}: ${ground} ground, holes at ${holes.join(" ")}`,
    );
  };
  await page.getByRole("button", { name: "Walk" }).click();
  await says(page, "#readout", /^at 1000.0, 1000.0 m, 100.0 m up, facing N/);
  await isWhole("while levels arrive");
  await says(page, "#quality", "0.031 m a pixel");
  const start = await view(page);
  assert.deepEqual(
    windows.map(({ columns }) => columns),
    [1024, 2048, 4096, 8192, 16384, 32768, 65536],
  );
  await isWhole("at the start");
  await screenshot(page, "walk");

  await page.keyboard.down("w");
  await says(page, "#readout", /^at 1000.0, 9([0-8]\d|9[0-3])/);
  await page.keyboard.up("w");
  await isWhole("on the way");
  await changed(page, start);
  const strips = windows.slice(7);
  assert.ok(strips.length > 0 && strips.every(({ height }) => height < 768), JSON.stringify(strips));

  for (const turn of [1, 2, 3]) {
    await page.mouse.move(350, 200);
    await page.mouse.down();
    await page.mouse.move(20, 200);
    await page.mouse.up();
    await page.mouse.wheel(0, -370);
    await isWhole(`after turn ${turn}`);
  }
  await page.getByLabel("Finer").uncheck();
  await says(page, "#quality", "3.9 m a pixel");
  await isWhole("at the map's own size");
});
