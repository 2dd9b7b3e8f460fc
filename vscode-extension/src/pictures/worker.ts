/** The thread that answers DOT with SVG. A failure ends it, which graphviz.ts reports. */

import { parentPort } from "node:worker_threads";

import { instance } from "@viz-js/viz";

void instance().then((viz) =>
  parentPort?.on("message", (dot: string) =>
    parentPort?.postMessage(viz.renderString(withKnownFont(dot), { format: "svg_inline" })),
  ),
);

/** This Graphviz sees no fonts, and would measure any name but a few as Times, which is narrower. */
function withKnownFont(dot: string): string {
  return dot.replaceAll('fontname="monospace"', 'fontname="Courier"');
}
