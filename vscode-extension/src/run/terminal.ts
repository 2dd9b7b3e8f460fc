/** The "WLP4" terminal. It outlives a run, so that it stays wherever the user has put it. */

import * as vscode from "vscode";

import type { ReportLine } from "./report";
import { FRESH_SCREEN, NEWLINE, styled } from "./screen";

export interface TerminalListener {
  typed(keys: string): void;
  closed(): void;
}

export class RunTerminal {
  readonly terminal: vscode.Terminal;
  private readonly written = new vscode.EventEmitter<string>();
  /** VS Code drops what is written before it opens the terminal, so that waits here. */
  private early: string[] | undefined = [];
  private inMidLine = false;

  constructor(listener: TerminalListener) {
    const pty: vscode.Pseudoterminal = {
      onDidWrite: this.written.event,
      open: () => {
        this.written.fire(this.early?.join("") ?? "");
        this.early = undefined;
      },
      close: () => {}, // Not called if the terminal never opens, as when trust is refused.
      handleInput: (keys) => {
        listener.typed(keys);
      },
    };
    const iconPath = new vscode.ThemeIcon("play");
    this.terminal = vscode.window.createTerminal({
      name: "WLP4",
      pty,
      iconPath,
      isTransient: true,
    });
    const watch = vscode.window.onDidCloseTerminal((terminal) => {
      if (terminal === this.terminal) {
        watch.dispose();
        listener.closed();
      }
    });
  }

  clear(): void {
    this.write(FRESH_SCREEN);
    this.inMidLine = false;
  }

  /** The terminal obeys this text: anything of the user's must go through `printable` first. */
  write(text: string): void {
    if (text === "") {
      return;
    }
    this.inMidLine = !text.endsWith(NEWLINE);
    if (this.early === undefined) {
      this.written.fire(text);
    } else {
      this.early.push(text);
    }
  }

  /** Writes whole lines of our own, apart from any that the program has left unfinished. */
  say(lines: readonly ReportLine[]): void {
    const text = lines.map((line) => styled(line.text, line.style) + NEWLINE).join("");
    this.write((this.inMidLine ? NEWLINE : "") + text);
  }
}
