/** What a terminal driver does for a program: echo, erasing, and input a line at a time. */

import { NEWLINE } from "./screen";

/** What some keys, typed or pasted, come to. */
export interface Typed {
  /** To write to the terminal. */
  echo: string;
  /** To give to the program. */
  input: string;
  endOfInput: boolean;
  interrupt: boolean;
}

const CTRL_C = "\x03";
const CTRL_D = "\x04";
const CTRL_U = "\x15";
const BACKSPACES = ["\x7f", "\b"];
const LINE_ENDS = ["\r", "\n", "\r\n"];
const TAB_ECHO = "    ";

// One key: an escape sequence (an arrow, say), a pasted CRLF, or a character.
// biome-ignore lint/suspicious/noControlCharactersInRegex: keys are control characters
const KEY = /\x1b(?:\[[0-?]*[ -/]*[@-~]|O.|[ -~])|\r\n|./gsu;
const TEXT = /^(?:\P{Cc}|\t)$/u;
const WIDE = /[\p{Emoji_Presentation}\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff01-\uff60]/u;

export class LineEditor {
  private line: string[] = [];
  private ended = false;

  type(keys: string): Typed {
    const typed: Typed = { echo: "", input: "", endOfInput: false, interrupt: false };
    for (const [key] of keys.matchAll(KEY)) {
      if (key === CTRL_C) {
        return { ...typed, interrupt: true };
      }
      if (!this.ended) {
        this.press(key, typed);
      }
    }
    return typed;
  }

  /** Takes the unfinished line off the screen, so that output can go before it. */
  hide(): string {
    return erasure(this.line);
  }

  /** Puts back what `hide` took off. */
  show(): string {
    return this.line.map(echoOf).join("");
  }

  private press(key: string, typed: Typed): void {
    if (LINE_ENDS.includes(key)) {
      typed.input += `${this.line.splice(0).join("")}\n`;
      typed.echo += NEWLINE;
    } else if (key === CTRL_D) {
      typed.echo += this.line.length > 0 ? NEWLINE : "";
      typed.input += this.line.splice(0).join("");
      typed.endOfInput = this.ended = true;
    } else if (BACKSPACES.includes(key)) {
      typed.echo += erasure(this.line.splice(-1));
    } else if (key === CTRL_U) {
      typed.echo += erasure(this.line.splice(0));
    } else if (TEXT.test(key)) {
      this.line.push(key);
      typed.echo += echoOf(key);
    }
  }
}

/** A tab has a fixed width here, so that it can be erased without knowing the column. */
function echoOf(character: string): string {
  return character === "\t" ? TAB_ECHO : character;
}

function erasure(characters: readonly string[]): string {
  return characters.map((character) => "\b \b".repeat(columnsOf(character))).join("");
}

function columnsOf(character: string): number {
  if (character === "\t") {
    return TAB_ECHO.length;
  }
  if (/[\p{Mn}\p{Cf}]/u.test(character)) {
    return 0;
  }
  return WIDE.test(character) ? 2 : 1;
}
