import assert from "node:assert/strict";
import * as path from "node:path";
import { test } from "node:test";
import { explainFailure, judgeAnswer, probe } from "./probe";

test("versions are compared as numbers", () => {
  for (const version of ["2.7.18", "3.9.6", "3.10.12"]) {
    assert.deepEqual(judgeAnswer(`["/p", "${version}"]\n`), {
      problem: `is Python ${version}, which is too old`,
    });
  }
  assert.ok("python" in judgeAnswer('["/p", "3.11.0"]\n'));
});

test("the answer survives a shim's chatter, CRLF and any path", () => {
  assert.deepEqual(judgeAnswer('Hello\r\n["C:\\\\Zo\\u00eb\\\\python.exe", "3.13.1"]\r\n'), {
    python: { executable: "C:\\Zoë\\python.exe", version: "3.13.1" },
  });
  assert.deepEqual(judgeAnswer("Hello\n"), { problem: "did not answer as Python does" });
});

test("the Microsoft Store's placeholder is named, from Windows or from WSL", () => {
  for (const code of [9009, 49]) assert.match(explainFailure({ code }), /Microsoft Store/);
});

test("a missing file, or another program, is passed over", async () => {
  const ask = (file: string) => probe({ file, args: [], origin: "PATH" });
  assert.deepEqual(await ask(path.resolve("no such python")), { problem: "does not exist" });
  assert.deepEqual(await ask(process.execPath), { problem: "failed with status 9" });
});
