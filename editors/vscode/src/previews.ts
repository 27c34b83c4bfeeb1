// Runs `landloom watch --serve` for a graph, and opens its page.

import { type ChildProcess, spawn } from "node:child_process";
import { dirname } from "node:path";
import { createInterface } from "node:readline";
import * as vscode from "vscode";
import { program } from "./program";

interface Watch {
  process: ChildProcess;
  /** The page's address, or nothing if the program ended without one. */
  address: Promise<string | undefined>;
}

export class Previews implements vscode.Disposable {
  /** By the graph's path. */
  private readonly watches = new Map<string, Watch>();

  constructor(private readonly output: vscode.LogOutputChannel) {}

  async open(graph = vscode.window.activeTextEditor?.document.uri): Promise<void> {
    if (graph?.scheme !== "file") {
      void vscode.window.showInformationMessage("Save the graph to a file first: the preview follows that file.");
      return;
    }
    await vscode.workspace.textDocuments.find(({ uri }) => uri.toString() === graph.toString())?.save();
    const address = await (this.watches.get(graph.fsPath) ?? this.start(graph)).address;
    if (address === undefined) {
      this.output.show(true);
      void vscode.window.showErrorMessage("The preview did not start. The output panel says why.");
      return;
    }
    await vscode.env.openExternal(vscode.Uri.parse(address));
  }

  private start(graph: vscode.Uri): Watch {
    const path = graph.fsPath;
    const cwd = vscode.workspace.getWorkspaceFolder(graph)?.uri.fsPath ?? dirname(path);
    const process = spawn(program(), ["watch", path, "--serve", "--port", "0"], {
      cwd,
      stdio: ["ignore", "ignore", "pipe"],
    });
    const address = new Promise<string | undefined>((resolve) => {
      createInterface({ input: process.stderr }).on("line", (line) => {
        const found = /^edit at +(http:\S+)/.exec(line)?.[1];
        // The address holds the secret that allows saving, so it stays out of the log.
        if (found) resolve(found);
        else this.output.appendLine(line);
      });
      process.on("error", (error) => this.output.error(error.message));
      process.on("close", () => {
        if (this.watches.get(path)?.process === process) this.watches.delete(path);
        resolve(undefined);
      });
    });
    const watch = { process, address };
    this.watches.set(path, watch);
    return watch;
  }

  stop(): void {
    this.watches.forEach((watch) => watch.process.kill());
    this.watches.clear();
  }

  dispose(): void {
    this.stop();
  }
}
