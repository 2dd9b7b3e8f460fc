/** Kinds of file whose extension other languages use too, so that only the content can tell. */

import { ASSEMBLY } from "../languages";

export interface Kind {
  readonly language: string;
  readonly title: string;
  readonly extension: string;
  /** A file is of this kind if some line matches a sign, and none a sign against. */
  readonly signs: readonly RegExp[];
  readonly signsAgainst: readonly RegExp[];
}

export const LINES_READ = 500;
const LONGEST_LINE_READ = 200;

// nvim/lua/wlp4/claims.lua has the same rules. Both are tested on samples.json.
const KINDS: readonly Kind[] = [
  {
    language: ASSEMBLY,
    title: "CS 241 assembly",
    extension: ".asm",
    signs: [
      /^\s*(\w+:\s*)*(lis|mfhi|mflo|jalr)\s*\$\d+\s*(;|$)/,
      /^\s*(\w+:\s*)*(add|sub|sltu?|multu?|divu?|beq|bne)\s*\$\d+\s*,\s*\$\d/,
      /^\s*(\w+:\s*)*[ls]w\s*\$\d+\s*,.*\(\s*\$\d/,
      /^\s*(\w+:\s*)*(jr\s*\$31|\.word\s+0x03[eE]00008)\b/,
    ],
    signsAgainst: [/^\s*(\w+:\s*)*(\.(text|data|globa?l|set|section)|syscall|SECTION)(\s|$)/],
  },
];

/** The kind of the file at `path`, given its first lines. */
export function kindOf(path: string, start: () => string): Kind | undefined {
  return KINDS.find(
    (kind) => path.toLowerCase().endsWith(kind.extension) && looksLike(kind, start()),
  );
}

function looksLike({ signs, signsAgainst }: Kind, text: string): boolean {
  const lines = text.split(/\r\n?|\n/).map((line) => line.slice(0, LONGEST_LINE_READ));
  const found = (sign: RegExp) => lines.some((line) => sign.test(line));
  return signs.some(found) && !signsAgainst.some(found);
}
