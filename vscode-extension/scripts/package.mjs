// Writes wlp4.vsix for this machine, or wlp4-TARGET.vsix for each target named (or for `all`).
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { createVSIX } from "@vscode/vsce";

/** VS Code's name for each platform that wasmtime has a wheel for, to pip's. */
const PLATFORMS = JSON.parse(readFileSync("bundle/platforms.json", "utf8"));
const TARGETS = [...Object.keys(PLATFORMS), "universal"];

const named = process.argv.slice(2).flatMap((name) => (name === "all" ? TARGETS : name));
const unknown = named.find((name) => !TARGETS.includes(name));
if (unknown !== undefined) {
  fail(`There is no target ${unknown}. Name all, or some of ${TARGETS.join(", ")}.`);
}
if (named.length === 0) {
  await pack(thisMachine(), "wlp4.vsix");
}
for (const target of named) {
  await pack(target, `wlp4-${target}.vsix`);
}

function thisMachine() {
  const system = existsSync("/etc/alpine-release") ? "alpine" : process.platform;
  const target = `${system}-${process.arch}`;
  return target in PLATFORMS ? target : "universal";
}

async function pack(target, packagePath) {
  const platform = PLATFORMS[target];
  bundleServer(platform);
  await createVSIX({
    packagePath,
    target: platform && target,
    dependencies: false,
    allowMissingRepository: true,
    skipLicense: true,
  });
  console.log(`Wrote ${packagePath} (${target}).`);
}

function bundleServer(platform) {
  const python = process.env.PYTHON || "python3";
  const args = ["bundle/build.py", ...(platform ? [platform] : [])];
  const { status, error } = spawnSync(python, args, { stdio: "inherit" });
  if (error) {
    fail(`Could not run ${python}: ${error.message}. Set PYTHON to a Python 3.11+.`);
  }
  if (status !== 0) {
    process.exit(status ?? 1);
  }
}

function fail(message) {
  console.error(message);
  process.exit(1);
}
