import assert from "node:assert/strict";
import { test } from "node:test";

import { describeArguments, parseArguments, question, type Signature } from "./arguments";

const two = { takesArray: false, parameters: ["a", "b"] };
const array = { takesArray: true, parameters: ["items", "n"] };

function problem(text: string, signature: Signature): string {
  const parsed = parseArguments(text, signature);
  return "problem" in parsed ? parsed.problem : "";
}

test("the whole range of an int is taken, and no more", () => {
  const values = [-2147483648, 2147483647];
  assert.deepEqual(parseArguments(" -2147483648\t+2147483647 ", two), { values });
  for (const word of ["2147483648", "-2147483649", "9".repeat(400)]) {
    assert.match(problem(`1 ${word}`, two), /does not fit in an int/);
  }
});

test("two integers means exactly two", () => {
  for (const text of ["", "1", "1 2 3"]) {
    assert.equal(problem(text, two), "wain takes two integers, a and b.");
  }
});

test("an array may be empty, or pasted with commas and brackets", () => {
  assert.deepEqual(parseArguments("", array), { values: [] });
  assert.deepEqual(parseArguments("{3, -0,010}", array), { values: [3, 0, 10] });
});

test("a word that is no integer is named, unless it would become a link", () => {
  for (const word of ["x", "1.5", "1e3", "0x10", "-"]) {
    assert.equal(problem(`1 ${word}`, array), `"${word}" is not an integer.`);
  }
  assert.equal(problem("1 [a](command:b)", array), "Only integers can be given.");
});

test("assembly takes up to two integers, or an array", () => {
  const assembly = { takesArray: false, parameters: ["$1", "$2"], assembly: true };
  for (const [text, meaning] of Object.entries({
    "": "$1 = 0, $2 = 0",
    " 5 ": "$1 = 5, $2 = 0",
    "5 6": "$1 = 5, $2 = 6",
    "5 6 7": "$1 = {5, 6, 7}, $2 = 3",
    "[5, 6]": "$1 = {5, 6}, $2 = 2",
    "[]": "$1 = {}, $2 = 0",
  })) {
    const parsed = parseArguments(text, assembly);
    assert.ok("values" in parsed);
    assert.equal(describeArguments(parsed, assembly), meaning);
  }
});

test("wain's own names are used", () => {
  assert.match(question(array).prompt, /array items.* n is/);
  assert.equal(describeArguments({ values: [3, 4] }, two), "a = 3, b = 4");
  assert.equal(describeArguments({ values: [7, 8] }, array), "items = {7, 8}, n = 2");
  assert.match(
    describeArguments({ values: Array<number>(99).fill(1) }, array),
    /1, \.\.\.}, n = 99$/,
  );
});
