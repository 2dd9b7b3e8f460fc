import assert from "node:assert/strict";
import { test } from "node:test";
import { CrashHistory } from "./crashes";

function restartsAfterCrashesAt(...minutes: number[]): boolean[] {
  const history = new CrashHistory();
  return minutes.map((minute) => history.record(minute * 60_000));
}

test("a server that keeps crashing is given up", () => {
  assert.deepEqual(restartsAfterCrashesAt(0, 1, 2), [true, true, false]);
});

test("crashes far apart are each followed by a restart", () => {
  assert.deepEqual(restartsAfterCrashesAt(0, 10, 20), [true, true, true]);
});
