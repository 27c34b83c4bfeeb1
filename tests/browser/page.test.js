// The preview page in a real browser, against the real binary.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { changed, pick, restored, says, scenario, screenshot, view } from "./scenario.js";

/** @import { Page } from "playwright-core" */

const LAND = `Graph(
    size: (128, 128),
    params: { "roughness": 0.5 },
    nodes: {
        "hills": PerlinNd(period: 400, octaves: 4, gain: "roughness"),
        "ramp": "u",
        "lakes": FillLakes(input: "hills + 0.1 * ramp"),
        "colors": Colorize(input: "lakes"),
        "picture": ImageOut(input: "colors", path: "land.png"),
    },
)`;

scenario("a save changes the picture; a mistake shows over it until it is mended", LAND, async (page, watch) => {
  const first = await view(page);
  await says(page, "[data-node=hills] .time", /^ran · [\d.]+ ms/);
  const edited = LAND.replace('"lakes")', '"lakes", banded: true)');
  watch.save(edited);
  const second = await changed(page, first);
  await says(page, "[data-node=colors] .time", "ran");
  await says(page, "[data-node=hills] .time", "cached");

  watch.save(edited.replace("period: 400", 'perod: "<img src=x>"'));
  await says(page, "#problems summary", "unknown field `perod`");
  await says(page, "#problems pre", /5 \|.*PerlinNd\(perod: "<img src=x>"/);
  await says(page, "#problems p", "land.ron:5:");
  await says(page, "#problems p", "did you mean `period`");
  assert.equal(await page.locator("#problems img").count(), 0);
  assert.equal(await view(page), second);

  watch.save(LAND);
  await restored(page, first);
  await page.locator("#problems details").waitFor({ state: "detached" });
});

scenario("a slider overrides a value without writing, until the file says otherwise", LAND, async (page, watch) => {
  const first = await view(page);
  await says(page, "[data-node=picture] .time", "ran");
  const files = () => ["land.ron", "out/land.png"].map((name) => readFileSync(join(watch.folder, name)));
  const before = files();
  await page.locator("[data-dial=roughness] [type=range]").fill("0.8");
  const rough = await changed(page, first);
  await says(page, "#flags", "--set roughness=0.8");
  await says(page, "#ron", '"roughness": 0.8,');
  await page.getByRole("button", { name: "Next seed" }).click();
  await changed(page, rough);
  await says(page, "#flags", "--seed 1 --set roughness=0.8");
  assert.deepEqual(files(), before);
  await page.getByRole("button", { name: "Reset seed" }).click();
  await restored(page, rough);

  watch.save(LAND.replace("0.5", "0.8"));
  await page.locator("#overrides").waitFor({ state: "hidden" });
  await restored(page, rough);

  await pick(page, "hills");
  const octaves = page.locator('[data-dial="hills.octaves"] [type=text]');
  await octaves.fill("99");
  await octaves.press("Enter");
  await says(page, "#problems summary", "octaves");
  await page.getByRole("button", { name: "Reset all" }).click();
  await page.locator("#problems details").waitFor({ state: "detached" });
  assert.equal(await octaves.inputValue(), "4");
});

scenario("nodes and their other outputs can be picked, with the mouse or keys", LAND, async (page) => {
  let pixels = await view(page);
  const lefts = await page.locator(".card").evaluateAll((cards) => cards.map((card) => card.getBoundingClientRect().x));
  assert.ok(lefts[0] === lefts[1] && lefts[1] < lefts[2] && lefts[2] < lefts[3] && lefts[3] < lefts[4]);
  await page.locator('[data-node=lakes] canvas[width="96"]').waitFor();
  await page.getByRole("button", { name: "depth" }).click();
  pixels = await changed(page, pixels);
  await says(page, "#spread", /^min 0mean/);

  await pick(page, "hills");
  pixels = await changed(page, pixels);
  await page.keyboard.press("ArrowDown");
  await says(page, "#node-name", "ramp");
  pixels = await changed(page, pixels);
  for (const key of ["1", "3"]) {
    await page.keyboard.press(key);
    pixels = await changed(page, pixels);
  }
  await page.locator("#flat").hover();
  await says(page, "#readout", /^0\.(49609|50391) \(12\d m\)\s+at 5\d\d, 5\d\d m/);
  await page.mouse.wheel(0, -300);
  await changed(page, pixels);
});

scenario("the selection and both cameras survive a render and a restart", LAND, async (page, watch) => {
  await pick(page, "lakes");
  await says(page, "#node-name", "lakes");
  const fitted = await view(page);
  await page.locator("#flat").hover();
  await page.mouse.wheel(0, -300);
  const zoomed = await changed(page, fitted);

  await page.getByRole("button", { name: "3-D" }).click();
  const home = await changed(page, zoomed);
  await page.locator("#solid").press("ArrowLeft");
  const turned = await changed(page, home);
  await page.locator("#texture").selectOption("Plain");
  const plain = await changed(page, turned);

  watch.save(LAND.replace("400", "200"));
  await changed(page, plain);
  await watch.stop();
  await says(page, "#status", "reconnecting");
  watch.save(LAND);
  await watch.start();
  await restored(page, plain);
  await page.getByRole("button", { name: "Relief" }).click();
  await restored(page, zoomed);
});

const MOVING = 'Graph(size: (64, 64), frames: 5, nodes: { "waves": "0.5 + 0.5 * sin(9 * u + frame)" })';

scenario("an animation has a frame slider, and needs no output node", MOVING, async (page) => {
  const first = await view(page);
  await page.getByLabel("Frame").fill("3");
  await changed(page, first);
  await page.getByRole("button", { name: "Play" }).click();
  await says(page, "#frame-number", "1 / 4");
  assert.equal(await page.locator("#problems details").count(), 0);
});

scenario("a graph that is broken from the start shows why", "Graph(nodes: {", async (page, watch) => {
  await says(page, "#problems summary", "error");
  watch.save(LAND);
  await says(page, "#quality", "128 × 128");
});

scenario("the 2-D view works without WebGL", LAND, async (page) => {
  await page.addInitScript(`
    const getContext = HTMLCanvasElement.prototype.getContext;
    HTMLCanvasElement.prototype.getContext = function (kind) { return kind === "2d" ? getContext.call(this, kind) : null; };`);
  await page.reload();
  const first = await view(page);
  await page.getByRole("button", { name: "3-D" }).click();
  assert.ok(await page.getByRole("button", { name: "3-D" }).isDisabled());
  await pick(page, "hills");
  await changed(page, first);
});

const ERODED = `Graph(size: (2048, 2048), nodes: {
    "hills": PerlinNd(period: 400, octaves: 6),
    "worn": HydraulicErosion(input: "hills", resolution: 1024),
    "file": BmpOut(input: "worn", path: "land.bmp"),
})`;

scenario("long work shows a draft and its progress, and then the full picture", LAND, async (page, watch) => {
  await view(page);
  // Recorded as they happen, since polling could miss one.
  const said = await page.evaluateHandle(() => {
    /** @type {string[]} */
    const said = [];
    const record = () => document.querySelectorAll("#quality, #status").forEach((part) => said.push(part.textContent));
    new MutationObserver(record).observe(document.body, { childList: true, subtree: true });
    return said;
  });
  watch.save(ERODED);
  await says(page, "#quality", /^2048 × 2048/);
  const history = (await said.jsonValue()).join("\n");
  assert.match(history, /^draft · 256 × 256$[^]*^2048 × 2048$/m);
  assert.match(history, /^worn \d+%$/m);
});

const LEVEL = `Graph(size: 512, extent: 2000, height: 300, nodes: {
    "hills": PerlinNd(period: 900, octaves: 6),
    "trail": Path(points: [(200, 1700), (700, 1300), (650, 600), (1300, 800), (1800, 300)], width: 10),
    "trees": Scatter(input: "hills", spacing: 25, density: "smoothstep(0.5, 0.45, hills)"),
})`;

const MEADOW = `Graph(size: 512, extent: 2000, nodes: {
    "hills": PerlinNd(period: 900, octaves: 6),
    "grass": Scatter(input: "hills", spacing: 1.05, density: "u < 0.5"),
})`;

/**
 * The shares of the view's left and right halves that show marks, and the share of the whole that shows bare ground.
 * @param {Page} page
 * @param {string} name For a screenshot.
 */
async function coverage(page, name) {
  await screenshot(page, name);
  return page.evaluate(() => {
    const shown = /** @type {HTMLCanvasElement} */ (document.querySelector("#stage canvas:not([hidden])"));
    const { width, height } = shown;
    const context = /** @type {OffscreenCanvasRenderingContext2D} */ (
      new OffscreenCanvas(width, height).getContext("2d")
    );
    context.drawImage(shown, 0, 0);
    const { data } = context.getImageData(0, 0, width, height);
    const shares = { left: 0, right: 0, ground: 0 };
    for (let i = 0; i < data.length; i += 4) {
      const side = (i / 4) % width < width / 2 ? "left" : "right";
      if (data[i] > data[i + 1] + 40) shares[side] += 2 / (width * height);
      else if (data[i + 1] > 70) shares.ground += 1 / (width * height);
    }
    return shares;
  });
}

scenario("lines and points lie over the ground, in 2-D and 3-D", LEVEL, async (page) => {
  await page.setViewportSize({ width: 1100, height: 900 });
  let pixels = await view(page);
  for (const [node, count] of Object.entries({ trail: /^1 line$/, trees: /^[\d,]+ points$/ })) {
    await pick(page, node);
    await says(page, "#spread", count);
    for (const mode of ["Relief", "3-D"]) {
      await page.getByRole("button", { name: mode }).click();
      if (mode === "3-D") await page.locator("#texture").selectOption("Plain");
      pixels = await changed(page, pixels);
      const { left, right, ground } = await coverage(page, `${node} ${mode}`);
      assert.ok(left > 0.001 && right > 0.001 && ground > 0.1, `${node} ${mode}: ${[left, right, ground]}`);
    }
  }
});

scenario("a million points show their density, and each one from near", MEADOW, async (page) => {
  await page.setViewportSize({ width: 1100, height: 900 });
  await pick(page, "grass");
  await says(page, "#spread", /^\d,\d{3},\d{3} points$/);
  const far = await view(page);
  const { left, right } = await coverage(page, "million");
  assert.ok(left > 0.2 && right < 0.01, String([left, right]));
  await page.locator('[data-node=grass] canvas:not([width="1"])').waitFor();
  await page.locator("#flat").hover();
  for (let turns = 0; turns < 8; turns++) await page.mouse.wheel(0, -300);
  await changed(page, far);
  const near = await coverage(page, "million near");
  assert.ok(near.left > 0.005 && near.left < 0.2 && near.ground > 0.7, JSON.stringify(near));
});
