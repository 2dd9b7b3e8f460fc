import assert from "node:assert/strict";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import * as path from "node:path";
import { type TestContext, test } from "node:test";

import { buildSync } from "esbuild";

import { Graphviz } from "./graphviz";

function start(t: TestContext): Graphviz {
  const folder = mkdtempSync(path.join(tmpdir(), "wlp4 graphviz "));
  const outfile = path.join(folder, "worker.js");
  buildSync({ entryPoints: ["src/pictures/worker.ts"], outfile, bundle: true, platform: "node" });
  const graphviz = new Graphviz(outfile);
  t.after(() => {
    graphviz.stop();
    rmSync(folder, { recursive: true });
  });
  return graphviz;
}

test("drawing goes on after a layout that fails and one that is overtaken", async (t) => {
  const graphviz = start(t);
  await assert.rejects(graphviz.draw("digraph {"), /syntax error/);
  const overtaken = assert.rejects(graphviz.draw("digraph { old }"));
  assert.match(await graphviz.draw("digraph { new }"), />new</);
  await overtaken;
});

test("narrow letters get as much room as wide ones", async (t) => {
  const graphviz = start(t);
  const size = async (name: string) =>
    (await graphviz.draw(`digraph { node [fontname="Courier"]; ${name} }`)).match(/viewBox=".*?"/);
  assert.equal((await size("iiiiiiiiii"))?.[0] ?? "no size", (await size("MMMMMMMMMM"))?.[0]);
});
