/** Everything before a run: is the program fit to run, and on what? */

import * as vscode from "vscode";
import type { LanguageClient } from "vscode-languageclient/node";

import { askServer, nameOf, plainMessage, type Rendering } from "../views/sources";
import { parseArguments, question, type Signature } from "./arguments";

export interface Launch {
  readonly signature: Signature;
  readonly values: number[];
}

/** Undefined if the program cannot run, which the user is told, or if they change their mind. */
export async function prepare(
  client: LanguageClient,
  document: vscode.TextDocument,
  memory: vscode.Memento,
): Promise<Launch | undefined> {
  // The diagnostics on show may be old, as when they wait for a save, so ask afresh.
  const [{ problem }, signature] = await Promise.all([
    askServer<Rendering>(client, "wlp4.view", document, { view: "ir", optimisation: "O0" }),
    askServer<Signature | null>(client, "wlp4.describe", document),
  ]);
  if (problem !== null || signature === null) {
    void refuse(document, problem ?? "It has no wain.");
    return undefined;
  }
  const values = await askArguments(document, signature, memory);
  return values && { signature, values };
}

async function refuse(document: vscode.TextDocument, why: string): Promise<void> {
  const message = plainMessage(`Cannot run ${nameOf(document.uri)}. ${why}`);
  if (await vscode.window.showErrorMessage(message, "Show Problems")) {
    await vscode.commands.executeCommand("workbench.actions.view.problems");
  }
}

async function askArguments(
  document: vscode.TextDocument,
  signature: Signature,
  memory: vscode.Memento,
): Promise<number[] | undefined> {
  const key = `arguments:${signature.takesArray ? "array" : "two"}:${document.uri.toString()}`;
  const answer = await vscode.window.showInputBox({
    title: `Run ${nameOf(document.uri)}`,
    ...question(signature),
    value: memory.get(key, ""),
    ignoreFocusOut: true,
    validateInput: (text) => {
      const parsed = parseArguments(text, signature);
      return "problem" in parsed ? parsed.problem : undefined;
    },
  });
  const parsed = answer === undefined ? undefined : parseArguments(answer, signature);
  if (parsed === undefined || "problem" in parsed) {
    return undefined;
  }
  void memory.update(key, answer);
  return parsed.values;
}
