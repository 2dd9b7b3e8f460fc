// Fills dist/ with what the .vsix runs: the extension, the server, and their licences.
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

const { metafile } = await build({
  entryPoints: ["src/extension.ts"],
  outfile: "dist/extension.js",
  bundle: true,
  platform: "node",
  target: "node20",
  external: ["vscode"],
  metafile: true,
});
writeLicences(Object.keys(metafile.inputs));
bundleServer();

/** Ours, then those of the npm packages in extension.js. Python's keep theirs in dist/server/. */
function writeLicences(inputs) {
  const folders = new Set(
    inputs.flatMap((file) => file.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []),
  );
  const others = [...folders].flatMap((folder) =>
    readdirSync(folder)
      .filter((name) => /^licen[cs]e/i.test(name))
      .map((name) => `${folder.split("node_modules/").pop()}\n\n${read(`${folder}/${name}`)}`),
  );
  writeFileSync("dist/LICENSES.txt", [read("../LICENSE"), ...others].join("\n----\n\n"));
}

function read(file) {
  return readFileSync(file, "utf8");
}

function bundleServer() {
  const python = process.env.PYTHON || "python3";
  const { status, error } = spawnSync(python, ["bundle/build.py"], { stdio: "inherit" });
  if (error) {
    console.error(`Could not run ${python}: ${error.message}. Set PYTHON to a Python 3.11+.`);
  }
  process.exitCode = status ?? 1;
}
