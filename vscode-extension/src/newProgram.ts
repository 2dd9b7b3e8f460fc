import * as vscode from "vscode";

const EXAMPLE = `// Prints the squares from a to b, and returns their sum.
int wain(int a, int b) {
  int sum = 0;
  while (a <= b) {
    println(a * a);
    sum = sum + a * a;
    a = a + 1;
  }
  return sum;
}
`;

export function registerNewProgram(context: vscode.ExtensionContext): void {
  context.subscriptions.push(vscode.commands.registerCommand("wlp4.newProgram", openExample));
}

async function openExample(): Promise<void> {
  const document = await vscode.workspace.openTextDocument({ language: "wlp4", content: EXAMPLE });
  await vscode.window.showTextDocument(document);
}
