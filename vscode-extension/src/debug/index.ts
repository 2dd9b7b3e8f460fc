/** Debugging: F5 and the Debug lens start the bundled adapter, with or without a launch.json. */

import * as vscode from "vscode";

import { RUNNABLE } from "../languages";
import { launcherArguments } from "../launcher";
import type { Server } from "../server";
import { chooseSource } from "../sources";
import { complete, configurationFor, DEBUG_TYPE, refreshText } from "./configuration";

export function registerDebugger(context: vscode.ExtensionContext, server: Server): void {
  context.subscriptions.push(
    vscode.commands.registerCommand("wlp4.debugInEmulator", debugInEmulator),
    vscode.debug.registerDebugConfigurationProvider(DEBUG_TYPE, {
      // With no launch.json, F5 gives an empty configuration.
      resolveDebugConfiguration: async (_, given) => {
        if (given.request) return given;
        const document = await chooseSource(undefined, RUNNABLE);
        return document && { ...given, ...configurationFor(document) };
      },
      resolveDebugConfigurationWithSubstitutedVariables: (folder, given) =>
        complete(given, folder, server, context.workspaceState),
    }),
    vscode.debug.registerDebugAdapterDescriptorFactory(DEBUG_TYPE, {
      createDebugAdapterDescriptor: async (session) => {
        if (!session.configuration.noDebug) await showDebugView();
        return adapter(server, context.extensionPath);
      },
    }),
    vscode.debug.registerDebugAdapterTrackerFactory(DEBUG_TYPE, {
      createDebugAdapterTracker: () => ({
        // Restart resends the first configuration, from before any edits.
        onWillReceiveMessage: (message) => {
          if (message.command === "restart" && message.arguments?.arguments) {
            refreshText(message.arguments.arguments);
          }
        },
      }),
    }),
  );
}

async function debugInEmulator(target?: unknown): Promise<void> {
  const document = await chooseSource(target, RUNNABLE);
  if (document) {
    const folder = vscode.workspace.getWorkspaceFolder(document.uri);
    await vscode.debug.startDebugging(folder, configurationFor(document));
  }
}

/** VS Code would open it at the first stop, but then leaves the variables folded away. */
async function showDebugView(): Promise<void> {
  if (vscode.workspace.getConfiguration("debug").get("openDebug") !== "neverOpen") {
    await vscode.commands.executeCommand("workbench.view.debug");
  }
}

async function adapter(server: Server, home: string): Promise<vscode.DebugAdapterExecutable> {
  const python = await server.python();
  if (python === undefined) {
    throw new Error("The WLP4 debugger cannot start until the WLP4 server does.");
  }
  return new vscode.DebugAdapterExecutable(python, launcherArguments(home, "dap"), { cwd: home });
}
