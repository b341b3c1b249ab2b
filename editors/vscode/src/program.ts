import { homedir } from "node:os";
import * as path from "node:path";
import * as vscode from "vscode";
import which from "which";

/** The full path of the dagc program. If there is none, tells the user how to fix that. */
export async function findProgram(): Promise<string | undefined> {
  const setting = vscode.workspace.getConfiguration("dagc").get<string | null>("path")?.trim();
  const program = expand(setting || "dagc");
  const found = await which(program, { nothrow: true });
  if (found === null) {
    void reportMissing(program);
  }
  return found ?? undefined;
}

function expand(setting: string): string {
  const folder = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath ?? homedir();
  const expanded = setting
    .replace(/^~(?=[/\\])/, () => homedir())
    .replace("${workspaceFolder}", () => folder);
  return path.basename(expanded) === expanded ? expanded : path.resolve(folder, expanded);
}

async function reportMissing(program: string): Promise<void> {
  const problem = path.isAbsolute(program)
    ? `There is no program at ${program}`
    : `The program "${program}" is not on PATH`;
  const [setPath, retry] = ["Set Path", "Retry"];
  const choice = await vscode.window.showErrorMessage(
    `${problem}, so .dag files are not checked. Install dagc, or set "dagc.path" to where it is.`,
    setPath,
    retry,
  );
  if (choice === setPath) {
    await vscode.commands.executeCommand("workbench.action.openSettings", "dagc.path");
  } else if (choice === retry) {
    await vscode.commands.executeCommand("dagc.restartServer");
  }
}
