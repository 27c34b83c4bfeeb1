// Finds the `landloom` program.

import { execFile } from "node:child_process";
import { promisify } from "node:util";
import * as vscode from "vscode";

export function program(): string {
  return vscode.workspace.getConfiguration("landloom").get<string>("path") || "landloom";
}

/** Whether the program is there and has a language server. If not, the user is told what to do. */
export async function canRun(): Promise<boolean> {
  try {
    await promisify(execFile)(program(), ["lsp", "--help"]);
    return true;
  } catch {
    const message = `Cannot run "${program()} lsp". Install or update Landloom, or set landloom.path to the program.`;
    void vscode.window
      .showErrorMessage(message, "Open Settings")
      .then((chosen) => chosen && vscode.commands.executeCommand("workbench.action.openSettings", "landloom.path"));
    return false;
  }
}
