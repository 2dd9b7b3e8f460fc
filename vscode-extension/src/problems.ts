import * as vscode from "vscode";

const REMEDIES: Record<string, [command: string, ...args: string[]]> = {
  "Try Again": ["wlp4.restartServer"],
  "Open Setting": ["workbench.action.openSettings", "wlp4.python"],
  "Show Log": ["wlp4.showLog"],
};

/** Tells the user of trouble with the server, with buttons for what can be done about it. */
export async function showProblem(severity: "error" | "warning", message: string): Promise<void> {
  const { showErrorMessage, showWarningMessage } = vscode.window;
  const show = severity === "error" ? showErrorMessage : showWarningMessage;
  // The message quotes paths, and a notification would make a link of `[text](command:...)`.
  const choice = await show(message.replaceAll("](", "] ("), ...Object.keys(REMEDIES));
  const remedy = choice && REMEDIES[choice];
  if (remedy) await vscode.commands.executeCommand(...remedy);
}
