// A watched graph in a folder of its own, and a real browser on its preview.

import { execSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { chromium } from "playwright-core";

/** By default it has WebGL2, drawn in software. */
export function launch(args = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"]) {
  const executablePath = execSync("command -v chromium", { encoding: "utf8" }).trim();
  return chromium.launch({ executablePath, args });
}

export class Watch {
  folder = mkdtempSync(join(tmpdir(), "landloom-"));
  address = "";
  /** With the secret. */
  editAddress = "";
  /** @type {import("node:child_process").ChildProcess | undefined} */
  #process;

  /** @param {string | Buffer} graph */
  save(graph) {
    writeFileSync(join(this.folder, "new"), graph);
    renameSync(join(this.folder, "new"), join(this.folder, "land.ron"));
  }

  read() {
    return readFileSync(join(this.folder, "land.ron"));
  }

  /** A second start takes the port of the first. */
  async start() {
    const port = this.address ? new URL(this.address).port : "0";
    const flags = ["watch", "land.ron", "--no-cache", "--serve", "--port", port];
    const child = (this.#process = spawn(process.env.LANDLOOM ?? "landloom", flags, { cwd: this.folder }));
    [this.address, this.editAddress] = await new Promise((resolve, reject) => {
      let said = "";
      child.stderr.on("data", (text) => {
        const address = (said += text).match(/preview at (\S+)\nedit at +(\S+)\n/);
        if (address) resolve([address[1], address[2]]);
      });
      child.on("error", reject).on("exit", () => reject(new Error(said)));
    });
  }

  async stop() {
    if (this.#process?.kill()) await once(this.#process, "exit");
  }

  async close() {
    await this.stop();
    rmSync(this.folder, { recursive: true });
  }
}
