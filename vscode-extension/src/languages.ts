export const WLP4 = "wlp4";
export const ASSEMBLY = "cs241-mips";

/** The languages that the server knows. Programs in either can be run. */
export const LANGUAGES: readonly string[] = [WLP4, ASSEMBLY];
