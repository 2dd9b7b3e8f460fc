export const WLP4 = "wlp4";
export const ASSEMBLY = "cs241-mips";
export const GRAMMAR = "cs241-grammar";
const DFA = "cs241-dfa";

/** The languages that the server knows. */
export const LANGUAGES: readonly string[] = [WLP4, ASSEMBLY, DFA, GRAMMAR];
export const RUNNABLE: readonly string[] = [WLP4, ASSEMBLY];
export const DRAWABLE: readonly string[] = [WLP4, DFA, GRAMMAR];

/** The documents that the server is sent: not an old version from git, say, or a view. */
export const SCHEMES: readonly string[] = ["file", "untitled"];
