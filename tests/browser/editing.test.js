// Saving, moving points and going into parts, in a real browser against the real binary.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { changed, pick, restored, says, scenario, screenshot, view } from "./scenario.js";

/** @import { Page } from "playwright-core" */

const HILLS = `// Crêtes.
Graph(
    size: 128,
    params: { "roughness": 0.5 }, // 0.5 is usual
    nodes: {
        "hills": PerlinNd(period: 400, octaves: 4, gain: "roughness"),
    },
)`;
/** @param {string} text */
const asNotepadSaves = (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le");

/** @param {Page} page */
async function save(page) {
  await page.getByRole("button", { name: "Save", exact: true }).click();
  await page.locator("#overrides").waitFor({ state: "hidden" });
}

scenario("Save needs the secret, and writes only what was tried", asNotepadSaves(HILLS), async (page, watch) => {
  const first = await view(page);
  await page.locator("[data-dial=roughness] [type=range]").fill("0.8");
  const rough = await changed(page, first);
  await page.locator('[data-dial="hills.style"] select').selectOption("Ridged");
  const tried = await changed(page, rough);
  await page.locator("#read-only").waitFor();
  assert.ok(await page.locator("#save").isHidden());
  await page.keyboard.press("Control+s");
  await says(page, "#problems summary", "open the `edit at` address");
  assert.deepEqual(watch.read(), asNotepadSaves(HILLS));

  await page.goto(watch.editAddress);
  await page.locator("#save").waitFor();
  await screenshot(page, "not saved");
  await save(page);
  const expected = HILLS.replace("0.5 }", "0.8 }").replace('"roughness")', '"roughness", style: Ridged)');
  assert.deepEqual(watch.read(), asNotepadSaves(expected));
  await restored(page, tried);
});

scenario("a refused save keeps the file and the values", HILLS, async (page, watch) => {
  await page.goto(watch.editAddress);
  await page.locator("[data-dial=roughness] [type=range]").fill("0.8");
  const halfTyped = HILLS.replace("octaves: 4", "octaves: ");
  watch.save(halfTyped);
  await says(page, "#status", "1 error");
  await page.locator("#save").click();
  await says(page, "#problems summary", "has changed");
  await screenshot(page, "refused");
  assert.equal(String(watch.read()), halfTyped);

  // The next run has another secret, and its address is pasted into the same tab.
  await watch.stop();
  await says(page, "#status", "reconnecting");
  watch.save(HILLS);
  await watch.start();
  await says(page, "#status", "live");
  await page.locator("#save").click();
  await says(page, "#problems summary", "open the `edit at` address");
  await page.goto(watch.editAddress);
  await save(page);
  assert.equal(String(watch.read()), HILLS.replace("0.5 }", "0.8 }"));
});

const ROAD = `Graph(size: 256, extent: 1000, height: 60, origin: (5000, -2000), nodes: {
    "hills": PerlinNd(period: 700, octaves: 4),
    "fence": Path(points: [(5100, -1900, 12), (5300, -1800)]),
    "way":   Route(input: "hills", points: [
        (5100, -1500), // the ford
        (5900, -1500),
    ], width: 20),
    "road":  Road(input: "hills", along: "way", width: 20),
    "map":   Blend(under: "#406040", over: "#ffffff", mask: "road.road"),
})`;

/**
 * Where a place in that graph is in the window, while the view is fitted.
 * @param {Page} page
 * @param {number[]} metres
 * @returns {Promise<[number, number]>}
 */
async function onScreen(page, [x, y]) {
  const box = await page.locator("#flat").boundingBox();
  assert.ok(box);
  const scale = Math.min(box.width - 24, box.height) / 1000;
  return [box.x + box.width / 2 + (x - 5500) * scale, box.y + box.height / 2 + (y + 1500) * scale];
}

/** @type {(page: Page, metres: number[]) => Promise<boolean>} */
const isPaved = async (page, metres) =>
  page.locator("#flat").evaluate(
    (/** @type {HTMLCanvasElement} */ canvas, [x, y]) => {
      const box = canvas.getBoundingClientRect();
      const pixels = canvas.getContext("2d")?.getImageData(x - box.x - 3, y - box.y - 3, 7, 7).data ?? [];
      return pixels.some((level, i) => i % 4 === 0 && level > 200);
    },
    await onScreen(page, metres),
  );

/**
 * The points of a node in the file, to the nearest 10 m.
 * @param {Buffer} file
 * @param {string} node
 */
function pointsOf(file, node) {
  const list = String(file).match(new RegExp(`"${node}":.*?\\[(.*?)\\]`, "s"))?.[1] ?? "";
  const rounded = (/** @type {string} */ text, axis = 0) =>
    axis < 2 ? 10 * Math.round(Number(text) / 10) : Number(text);
  return [...list.matchAll(/\((.*?)\)/g)].map(([, point]) => point.split(",").map(rounded));
}

scenario("a Route's points are dragged, and the road follows", ROAD, async (page, watch) => {
  await page.goto(watch.editAddress);
  await pick(page, "way");
  await page.getByLabel("Point 2", { exact: true }).waitFor();
  await pick(page, "map");
  await says(page, "#node-name", "map");
  let pixels = await view(page);
  assert.deepEqual([await isPaved(page, [5890, -1500]), await isPaved(page, [5800, -1150])], [true, false]);

  await page.mouse.move(...(await onScreen(page, [5900, -1500])));
  await page.mouse.down();
  await page.mouse.move(...(await onScreen(page, [5800, -1150])), { steps: 4 });
  await page.locator("#flags", { hasText: /\(5(80|79)\d, -11[45]\d\)/ }).waitFor({ state: "attached" });
  pixels = await changed(page, pixels);
  assert.deepEqual([await isPaved(page, [5890, -1500]), await isPaved(page, [5800, -1150])], [false, true]);
  await page.mouse.up();

  await page.getByLabel("Add a point after point 1").hover();
  await page.mouse.down();
  await page.mouse.move(...(await onScreen(page, [5500, -1850])));
  await page.mouse.up();
  await changed(page, pixels);
  assert.ok(await isPaved(page, [5500, -1850]));
  await screenshot(page, "route");
  await save(page);
  assert.deepEqual(pointsOf(watch.read(), "way").flat(), [5100, -1500, 5500, -1850, 5800, -1150]);
  assert.match(String(watch.read()), /\(5100, -1500\), \/\/ the ford\n {8}\(5\d{3}, -1\d{3}\),\n {8}\(/);

  // A Route needs two points, so only one of these three can go.
  for (const number of [1, 2]) await page.getByLabel(`Point ${number}`, { exact: true }).click({ button: "right" });
  await save(page);
  assert.deepEqual(pointsOf(watch.read(), "way").flat(), [5500, -1850, 5800, -1150]);
});

scenario("a Path is drawn with clicks and nudged with keys", ROAD, async (page, watch) => {
  await page.goto(watch.editAddress);
  await pick(page, "fence");
  await says(page, "#spread", "1 line");
  const first = await view(page);
  await page.getByLabel("Point 1", { exact: true }).press("Shift+ArrowRight");
  await page.getByRole("button", { name: "Draw", exact: true }).click();
  await page.mouse.click(...(await onScreen(page, [5600, -1700])));
  await page.mouse.dblclick(...(await onScreen(page, [5700, -1300])));
  await page.mouse.click(...(await onScreen(page, [5200, -1200])));
  await changed(page, first);
  await screenshot(page, "path");
  await save(page);
  assert.deepEqual(pointsOf(watch.read(), "fence").flat(), [5120, -1900, 12, 5300, -1800, 5600, -1700, 5700, -1300]);

  await page.locator("#lists").selectOption("way");
  await page.getByRole("button", { name: "Draw anew" }).click();
  for (const place of [
    [5200, -1200],
    [5500, -1100],
    [5800, -1300],
  ])
    await page.mouse.click(...(await onScreen(page, place)));
  await page.keyboard.press("Escape");
  await save(page);
  assert.deepEqual(pointsOf(watch.read(), "way").flat(), [5200, -1200, 5500, -1100, 5800, -1300]);
});

const PEAK = `Graph(size: 96, nodes: {
    "peak": Subgraph(path: "builtin:mountain"),
})`;

scenario("parts are listed, described and copied out", PEAK, async (page) => {
  await says(page, "#node-doc", "One eroded mountain");
  await page.getByRole("button", { name: "About this part" }).click();
  await says(page, "#part-details tr", /^radius0.5From the summit/);
  await says(page, "#part-details pre", "landloom new mountain.ron --from builtin:mountain");
  await screenshot(page, "parts");
  await page.keyboard.press("Escape");

  await page.getByRole("button", { name: "Parts", exact: true }).click();
  await page.getByRole("button", { name: "builtin:island" }).click();
  await says(page, "#part-details tr", /^water.*The sea's level/);
  const [download] = await Promise.all([page.waitForEvent("download"), page.getByText("Download island.ron").click()]);
  assert.equal(download.suggestedFilename(), "island.ron");
  assert.deepEqual(
    readFileSync(await download.path()),
    readFileSync(new URL("../../graphs/parts/island.ron", import.meta.url)),
  );
});

scenario("a part is set and looked into, and only its params are saved", PEAK, async (page, watch) => {
  await page.goto(watch.editAddress);
  const first = await view(page);
  await page.locator('[data-dial="peak.with.radius"] label[title^="From the summit"]').waitFor();
  await page.locator('[data-dial="peak.with.radius"] [type=range]').fill("0.3");
  const small = await changed(page, first);
  const heights = await page.locator("#spread").textContent();

  await page.getByRole("button", { name: "Look inside" }).click();
  await says(page, "#trail", "Graph / peak");
  await says(page, "#node-name", "peak/land");
  const land = await view(page);
  assert.equal(await page.locator("#spread").textContent(), heights);
  await pick(page, "peak/crests");
  const crests = await changed(page, land);
  await page.locator('[data-dial="peak/crests.style"] select').selectOption("Billow");
  await changed(page, crests);
  await page.locator("#unsavable").waitFor();
  await screenshot(page, "inside");

  await page.getByRole("button", { name: "Graph", exact: true }).click();
  await says(page, "#node-name", /^peak$/);
  await page.locator("#save").click();
  await page.locator("#flags", { hasText: /^--set peak.crests.style=Billow$/ }).waitFor({ state: "attached" });
  assert.equal(String(watch.read()), PEAK.replace('mountain"', 'mountain", with: {"radius": 0.3}'));
  await page.getByRole("button", { name: "Reset all" }).click();
  await restored(page, small);
});
