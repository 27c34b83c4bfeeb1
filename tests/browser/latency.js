// Measures the time from moving a slider to the full picture being drawn, at 512 x 512, against a target of 60 ms.
// Usage: LANDLOOM=target/release/landloom node tests/browser/latency.js

import { Watch, launch } from "./rig.js";

const GRAPH = `Graph(size: (512, 512), nodes: {
    "hills": PerlinNd(period: 400, octaves: 8),
    "cells": Worley(period: 120),
    "crests": Ridge(input: "hills"),
    "file": BmpOut(input: "crests * cells", path: "land.bmp"),
})`;
const MOVES = 40;
const TARGET = 60;

/**
 * Runs in the page. Each time ends at the first animation frame after the picture is drawn.
 * @param {{dial: string, moves: number}} work
 */
async function measure({ dial, moves }) {
  const slider = /** @type {HTMLInputElement} */ (document.querySelector(`[data-dial="${dial}"] [type=range]`));
  const quality = /** @type {HTMLElement} */ (document.getElementById("quality"));
  const spread = /** @type {HTMLElement} */ (document.getElementById("spread"));
  const times = [];
  for (let move = 0; move < moves; move++) {
    await new Promise((resolve) => setTimeout(resolve, 100));
    const start = performance.now();
    await new Promise((resolve) => {
      const drawn = new MutationObserver(() => {
        if (quality.textContent.includes("draft")) return;
        drawn.disconnect();
        requestAnimationFrame(resolve);
      });
      drawn.observe(spread, { childList: true });
      slider.stepUp();
      slider.dispatchEvent(new Event("input"));
    });
    times.push(performance.now() - start);
  }
  return times.sort((a, b) => a - b);
}

const [browser, watch] = [await launch(["--disable-gpu"]), new Watch()];
try {
  watch.save(GRAPH);
  await watch.start();
  const page = await browser.newPage({ viewport: { width: 720, height: 800 } });
  await page.goto(watch.address);
  for (const dial of ["hills.period", "cells.period", "crests.median"]) {
    await page.locator(`[data-node="${dial.split(".")[0]}"] > button`).click();
    await page.locator(`[data-dial="${dial}"]`).waitFor();
    await page.locator("#status[data-state=live]").waitFor();
    const times = await page.evaluate(measure, { dial, moves: MOVES });
    const [least, median, high] = [0, 0.5, 0.9].map((share) => times[share * MOVES].toFixed(0));
    const within = `${times.filter((time) => time <= TARGET).length} of ${MOVES} within ${TARGET} ms`;
    console.log(`${dial}: least ${least} ms, median ${median} ms, 90th percentile ${high} ms; ${within}`);
  }
} finally {
  await browser.close();
  await watch.close();
}
