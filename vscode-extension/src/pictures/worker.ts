/** The thread that answers DOT with SVG. A failure ends it, which graphviz.ts reports. */

import { parentPort } from "node:worker_threads";

import { instance } from "@viz-js/viz";

void instance().then((viz) =>
  parentPort?.on("message", (dot: string) =>
    parentPort?.postMessage(viz.renderString(dot, { format: "svg_inline" })),
  ),
);
