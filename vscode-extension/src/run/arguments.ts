/** What a program is given: how it is asked for, read and shown. */

export interface Signature {
  readonly takesArray: boolean;
  readonly parameters: readonly string[];
  readonly assembly?: boolean;
}

export interface Arguments {
  readonly values: readonly number[];
  /** Assembly has no signature, so the user says when the values are an array. */
  readonly array?: true;
}

export type ParsedArguments = Arguments | { readonly problem: string };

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
  const values = words.map((word) => Number(word) | 0);
  if (signature.assembly) {
    const bracketed = list !== text.trim();
    return bracketed || values.length > 2 ? { values, array: true } : { values };
  }
  if (!signature.takesArray && words.length !== 2) {
    return { problem: `wain takes two integers, ${signature.parameters.join(" and ")}.` };
  }
  return { values };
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
  if (signature.assembly) {
    return {
      prompt:
        "Up to two integers for $1 and $2, or an array in brackets: $1 is its address, $2 its length.",
      placeHolder: "For example: 84 36, or [3 -1 2], or nothing",
    };
  }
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
export function describeArguments({ values, array }: Arguments, signature: Signature): string {
  const elements = values.slice(0, ELEMENTS_SHOWN).join(", ");
  const more = values.length > ELEMENTS_SHOWN ? ", ..." : "";
  const given = signature.takesArray || array ? [`{${elements}${more}}`, values.length] : values;
  return signature.parameters.map((name, index) => `${name} = ${given[index] ?? 0}`).join(", ");
}
