/** Tells a grammar from the settings that most .cfg files hold. */

const BLANK_OR_COMMENT = /^\s*(#|\/\/|$)/;
const SECTIONED = /^\s*\.CFG\s*$/;
const TEXTBOOK = /^\s*(%(left|right|nonassoc|start)\s|[^\s=;]+\s*(->|→|::=))/;
const SETTING = /^\s*(\[[\w .:-]+\]\s*$|[\w.-]+\s*=)/;

export function isGrammar(lines: readonly string[]): boolean {
  const first = lines.find((line) => !BLANK_OR_COMMENT.test(line)) ?? "";
  return (
    SECTIONED.test(first) ||
    (TEXTBOOK.test(first) && !lines.some((line) => SETTING.test(line))) ||
    isCounted(lines.map((line) => line.trim()).filter(Boolean))
  );
}

/** Counted terminals, counted nonterminals, a start symbol, and the count of the rules. */
function isCounted(lines: readonly string[]): boolean {
  const countAt = (index: number) => Number(lines[index]?.match(/^\d+$/)?.[0]);
  const second = 1 + countAt(0);
  const start = second + 1 + countAt(second);
  return countAt(start + 1) >= 0 && /^\S*[^\s\d]\S*$/.test(lines[start] ?? "");
}
