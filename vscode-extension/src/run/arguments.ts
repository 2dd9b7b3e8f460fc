/** What `wain` is given: how it is asked for, read and shown. */

export interface Signature {
  readonly takesArray: boolean;
  readonly parameters: readonly string[];
}

export type ParsedArguments = { readonly values: number[] } | { readonly problem: string };

const SMALLEST = -(2 ** 31);
const LARGEST = 2 ** 31 - 1;
const LONGEST_WORD_QUOTED = 24;
const ELEMENTS_SHOWN = 12;

/** Integers separated by spaces. Commas and enclosing brackets are taken too, as people paste. */
export function parseArguments(text: string, signature: Signature): ParsedArguments {
  const list = text.trim().replace(/^[[{(](.*)[\]})]$/s, "$1");
  const words = list.split(/[\s,]+/).filter((word) => word !== "");
  const problem = words.map(problemWith).find((each) => each !== undefined);
  if (problem !== undefined) {
    return { problem };
  }
  if (!signature.takesArray && words.length !== 2) {
    return { problem: `wain takes two integers, ${signature.parameters.join(" and ")}.` };
  }
  return { values: words.map((word) => Number(word) | 0) };
}

function problemWith(word: string): string | undefined {
  // An input box turns [text](target) in its message into a link.
  const quotable = word.length <= LONGEST_WORD_QUOTED && !word.includes("](");
  if (!/^[+-]?\d+$/.test(word)) {
    return quotable ? `"${word}" is not an integer.` : "Only integers can be given.";
  }
  if (Number(word) < SMALLEST || Number(word) > LARGEST) {
    const range = `from ${SMALLEST} to ${LARGEST}`;
    return `${quotable ? word : "That number"} does not fit in an int, which goes ${range}.`;
  }
  return undefined;
}

export function question(signature: Signature): { prompt: string; placeHolder: string } {
  const [first = "", second = ""] = signature.parameters;
  return signature.takesArray
    ? {
        prompt: `The elements of the array ${first}, separated by spaces; ${second} is how many.`,
        placeHolder: "For example: 3 -1 2",
      }
    : {
        prompt: `Two integers, ${first} and ${second}, separated by a space.`,
        placeHolder: "For example: 84 36",
      };
}

/** Such as `a = 3, b = 4` or `items = {7, 8}, n = 2`. */
export function describeArguments(values: readonly number[], signature: Signature): string {
  const elements = values.slice(0, ELEMENTS_SHOWN).join(", ");
  const more = values.length > ELEMENTS_SHOWN ? ", ..." : "";
  const given = signature.takesArray ? [`{${elements}${more}}`, values.length] : values;
  return signature.parameters.map((name, index) => `${name} = ${given[index]}`).join(", ");
}
