/** Text as a terminal must be sent it. */

export const NEWLINE = "\r\n";

/** Clears the screen and its history, and lets a backspace cross to the row above. */
export const FRESH_SCREEN = "\x1b[0m\x1b[H\x1b[2J\x1b[3J\x1b[?45h";

const STYLES = { error: 31, success: 32, warning: 33, note: 34 };

export type Style = keyof typeof STYLES;

/** Control characters other than tab and line feed are shown, as in `^[`, and never obeyed. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\t]/gu, (character) => {
    const code = character.charCodeAt(0);
    if (character === "\n") {
      return NEWLINE;
    }
    return code < 0x80 ? `^${String.fromCharCode(code ^ 0x40)}` : `\\x${code.toString(16)}`;
  });
}

export function styled(text: string, style?: Style): string {
  const shown = printable(text);
  return style === undefined ? shown : `\x1b[${STYLES[style]}m${shown}\x1b[0m`;
}
