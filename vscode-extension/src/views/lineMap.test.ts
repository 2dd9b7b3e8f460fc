import assert from "node:assert/strict";
import { test } from "node:test";

import { bandOf, LineMap } from "./lineMap";

const map = new LineMap([null, 2, 2, 3, null, null, 2]);

test("a source line has a block for each stretch of the view that came from it", () => {
  assert.deepEqual(map.blocksOf(1), [
    { first: 1, last: 2, source: 1 },
    { first: 6, last: 6, source: 1 },
  ]);
  assert.deepEqual(map.blocksOf(0), []);
});

test("a view line leads back to its source line, if it has one", () => {
  const sources = [0, 1, 3, 7].map((line) => map.sourceOf(line));
  assert.deepEqual(sources, [undefined, 1, 2, undefined]);
});

test("a block that is partly in sight counts as in sight", () => {
  const firsts = map.blocksWithin({ first: 2, last: 5 }).map((block) => block.first);
  assert.deepEqual(firsts, [1, 3]);
});

test("six neighbouring lines use all six colours", () => {
  assert.deepEqual([10, 11, 12, 13, 14, 15].map(bandOf).sort(), [0, 1, 2, 3, 4, 5]);
});
