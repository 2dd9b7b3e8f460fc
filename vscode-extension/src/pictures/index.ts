/** Show Picture: an automaton, an LR machine or a parse tree, live beside its file. */

import * as vscode from "vscode";

import { DRAWABLE } from "../languages";
import type { Server } from "../server";
import { chooseSource } from "../sources";
import { Preview } from "./preview";

export function registerPictures(context: vscode.ExtensionContext, server: Server): void {
  const previews = new Map<string, Preview>();

  async function show(target: unknown): Promise<void> {
    const source = await chooseSource(target, DRAWABLE, "a WLP4, automaton or grammar file");
    if (!source || !(await server.client())) {
      return;
    }
    const key = source.uri.toString();
    const present = previews.get(key);
    if (present) {
      present.panel.reveal(undefined, true);
      return;
    }
    const preview = new Preview(source.uri, context.extensionUri, server);
    previews.set(key, preview);
    preview.panel.onDidDispose(() => previews.delete(key));
  }

  const outdate = ({ uri }: vscode.TextDocument) => previews.get(uri.toString())?.outdate();
  context.subscriptions.push(
    vscode.commands.registerCommand("wlp4.showPicture", show),
    server.onDidStart(() => {
      for (const preview of previews.values()) preview.outdate();
    }),
    vscode.workspace.onDidOpenTextDocument(outdate),
    vscode.workspace.onDidChangeTextDocument(
      ({ document, contentChanges }) => contentChanges.length > 0 && outdate(document),
    ),
    new vscode.Disposable(() => {
      for (const preview of previews.values()) preview.panel.dispose();
    }),
  );
}
