// Starts `landloom lsp` for RON files, and adds the commands.

import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";
import { Previews } from "./previews";
import { canRun, program } from "./program";

let client: LanguageClient | undefined;

async function restartServer(output: vscode.LogOutputChannel, files: vscode.FileSystemWatcher): Promise<void> {
  const runs = await canRun();
  const old = client;
  const options = { cwd: vscode.workspace.workspaceFolders?.find(({ uri }) => uri.scheme === "file")?.uri.fsPath };
  const started = runs
    ? new LanguageClient(
        "landloom",
        "Landloom",
        { command: program(), args: ["lsp"], options },
        {
          documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "ron" })),
          synchronize: { fileEvents: files },
          outputChannel: output,
        },
      )
    : undefined;
  client = started;
  await old?.dispose().catch((error: unknown) => output.warn(String(error)));
  await started?.start();
}

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const output = vscode.window.createOutputChannel("Landloom", { log: true });
  const files = vscode.workspace.createFileSystemWatcher("**/*.ron");
  const previews = new Previews(output);
  const restart = (): Promise<void> => restartServer(output, files);
  context.subscriptions.push(
    previews,
    files,
    output,
    vscode.commands.registerCommand("landloom.openPreview", (graph?: vscode.Uri) => previews.open(graph)),
    vscode.commands.registerCommand("landloom.stopPreviews", () => previews.stop()),
    vscode.commands.registerCommand("landloom.restartServer", restart),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("landloom.path") && restart()),
  );
  await restart();
}

export async function deactivate(): Promise<void> {
  await client?.dispose();
}
