import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { kindOf } from "./kinds";

const samples: Record<"ours" | "others" | "grammars" | "settings", string[]> = JSON.parse(
  readFileSync("src/claims/samples.json", "utf8"),
);

test("the course's assembly is told from other assembly", () => {
  for (const text of samples.ours) {
    assert.equal(kindOf("/a/b.ASM", () => text)?.language, "cs241-mips", text);
  }
  for (const text of samples.others) {
    assert.equal(kindOf("/a/b.asm", () => text)?.language, undefined, text);
  }
});

test("a grammar is told from settings", () => {
  for (const text of samples.grammars) {
    assert.equal(kindOf("/a/b.cfg", () => text)?.language, "cs241-grammar", text);
  }
  for (const text of samples.settings) {
    assert.equal(kindOf("/a/b.cfg", () => text)?.language, undefined, text);
  }
});

test("a file with another extension is not even read", () => {
  assert.equal(kindOf("/a.asm/b.txt", assert.fail), undefined);
});
