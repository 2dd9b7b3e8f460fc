/** Takes a .cfg file, or offers to take all .asm files, once the content shows that it is ours. */

import * as vscode from "vscode";

import { messageOf, nameOf } from "../sources";
import { type Kind, kindOf, LINES_READ } from "./kinds";

const WORKSPACE = "In This Workspace";
const ALWAYS = "Always";
const NEVER = "Never";

export function registerClaims(context: vscode.ExtensionContext): void {
  const asked = new Set<Kind>();
  /** Each is switched once, so that the user can switch it back. */
  const switched = new WeakSet<vscode.TextDocument>();

  function consider(document: vscode.TextDocument | undefined): void {
    if (document?.uri.scheme !== "file") {
      return;
    }
    const start = () => document.getText(new vscode.Range(0, 0, LINES_READ, 0));
    const kind = kindOf(document.uri.path, start);
    if (!kind || isSettled(kind, document, context.globalState)) {
      return;
    }
    if (!kind.offered && !switched.has(document)) {
      switched.add(document);
      void vscode.languages.setTextDocumentLanguage(document, kind.language);
    } else if (kind.offered && !asked.has(kind)) {
      asked.add(kind);
      offer(kind, document, context.globalState).catch((error) =>
        vscode.window.showErrorMessage(`Could not set files.associations: ${messageOf(error)}`),
      );
    }
  }

  context.subscriptions.push(
    vscode.window.onDidChangeActiveTextEditor((editor) => consider(editor?.document)),
    // A new file is empty when it is opened.
    vscode.workspace.onDidSaveTextDocument(consider),
  );
  for (const { document } of vscode.window.visibleTextEditors) consider(document);
}

function isSettled(kind: Kind, document: vscode.TextDocument, memory: vscode.Memento): boolean {
  const associations = vscode.workspace.getConfiguration("files").get("associations", {});
  return (
    document.languageId === kind.language ||
    globOf(kind) in associations ||
    memory.get(refusalKey(kind), false)
  );
}

async function offer(
  kind: Kind,
  document: vscode.TextDocument,
  memory: vscode.Memento,
): Promise<void> {
  // A notification turns [text](target) into a link.
  const name = nameOf(document.uri).includes("](") ? "This file" : nameOf(document.uri);
  const answer = await vscode.window.showInformationMessage(
    `${name} looks like ${kind.title}. Open all ${kind.extension} files as that?`,
    ...(vscode.workspace.workspaceFolders?.length ? [WORKSPACE] : []),
    ALWAYS,
    NEVER,
  );
  if (answer === NEVER) {
    await memory.update(refusalKey(kind), true);
  } else if (answer !== undefined) {
    await associate(kind, answer === ALWAYS);
  }
}

async function associate(kind: Kind, everywhere: boolean): Promise<void> {
  const files = vscode.workspace.getConfiguration("files");
  // Not `get`, whose merged value would copy the user's entries into the workspace, or back.
  const layers = files.inspect<Record<string, string>>("associations");
  const present = everywhere ? layers?.globalValue : layers?.workspaceValue;
  const { Global, Workspace } = vscode.ConfigurationTarget;
  const wanted = { ...present, [globOf(kind)]: kind.language };
  await files.update("associations", wanted, everywhere ? Global : Workspace);
}

function globOf(kind: Kind): string {
  return `*${kind.extension}`;
}

function refusalKey(kind: Kind): string {
  return `refused:${kind.language}`;
}
