import assert from "node:assert/strict";
import { test } from "node:test";

import { printable, styled } from "./screen";

test("line feeds return the carriage, and tabs and text pass", () => {
  assert.equal(printable("a\té😀\n\n"), "a\té😀\r\n\r\n");
});

test("control characters are shown", () => {
  assert.equal(printable("\x1b[2J\x07\r\0\x7f\x9b"), "^[[2J^G^M^@^?\\x9b");
});

test("a style cannot be escaped from", () => {
  assert.equal(styled("\x1b[0m", "error"), "\x1b[31m^[[0m\x1b[0m");
});
