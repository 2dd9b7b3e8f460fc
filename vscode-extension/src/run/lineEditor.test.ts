import assert from "node:assert/strict";
import { test } from "node:test";

import { LineEditor } from "./lineEditor";

const type = (keys: string) => new LineEditor().type(keys);
const ERASE = "\b \b";

test("keys are echoed at once, and sent on Enter", () => {
  const editor = new LineEditor();
  const quiet = { endOfInput: false, interrupt: false };
  assert.deepEqual(editor.type("hi"), { echo: "hi", input: "", ...quiet });
  assert.deepEqual(editor.type("\r"), { echo: "\r\n", input: "hi\n", ...quiet });
});

test("backspace erases a whole character, and stops at the start of the line", () => {
  assert.equal(type("a😀\x7fb\r").input, "ab\n");
  assert.equal(type("漢\x7f\x7f").echo, `漢${ERASE}${ERASE}`);
  assert.equal(type("a\r\x7f").echo, "a\r\n");
  assert.equal(type("abc\x15d\r").input, "d\n");
});

test("a paste may have any line endings", () => {
  assert.equal(type("a\tb\r\nc\nd\re").input, "a\tb\nc\nd\n");
});

test("arrows and other control keys do nothing", () => {
  const { echo, input } = type("a\x1b[A\x1bOP\x1b[1;5C\x01\x9b\x1b\r");
  assert.deepEqual([echo, input], ["a\r\n", "a\n"]);
});

test("Ctrl-D sends the unfinished line, and after it only Ctrl-C counts", () => {
  const editor = new LineEditor();
  const { input, endOfInput } = editor.type("ab\x04cd\r");
  assert.deepEqual([input, endOfInput], ["ab", true]);
  const nothing = { echo: "", input: "", endOfInput: false };
  assert.deepEqual(editor.type("x\x04\x03"), { ...nothing, interrupt: true });
});

test("the unfinished line can make way for output", () => {
  const editor = new LineEditor();
  editor.type("done\rab");
  assert.deepEqual([editor.hide(), editor.show()], [ERASE + ERASE, "ab"]);
});
