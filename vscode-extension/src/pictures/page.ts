/// <reference lib="dom" />
/** Runs in the panel: shows the picture, its problem, the choice of kind, and zooms. */

import type { Update, Wish } from "./messages";

declare function acquireVsCodeApi(): { postMessage(wish: Wish): void };

const TITLES: Record<string, string> = {
  automaton: "Automaton",
  minimal: "Minimal automaton",
  lr0: "LR(0) machine",
  slr1: "SLR(1) machine",
  lalr1: "LALR(1) machine",
  lr1: "LR(1) machine",
  tree: "Parse tree",
};
const ZOOM_STEP = 1.4;

const extension = acquireVsCodeApi();
const element = (id: string) => document.getElementById(id) as HTMLElement;
const kinds = element("kinds") as HTMLSelectElement;
const picture = element("picture");
/** Pixels to one of the picture's units; undefined while it is fitted to the panel. */
let scale: number | undefined;

window.addEventListener("message", ({ data }: MessageEvent<Update>) => show(data));
kinds.addEventListener("change", () => {
  scale = undefined;
  extension.postMessage({ kind: kinds.value });
});
element("smaller").addEventListener("click", () => zoom(1 / ZOOM_STEP));
element("larger").addEventListener("click", () => zoom(ZOOM_STEP));
element("fit").addEventListener("click", () => {
  scale = undefined;
  resize();
});
extension.postMessage({});

function show({ svg, choice, problem, busy }: Update): void {
  element("busy").hidden = !busy;
  if (choice) {
    kinds.replaceChildren(...choice.kinds.map((kind) => new Option(TITLES[kind] ?? kind, kind)));
    kinds.value = choice.kind;
  }
  if (svg) {
    // As HTML, since XML would refuse a whole picture for one odd character in a name.
    const drawing = new DOMParser().parseFromString(svg, "text/html").querySelector("svg");
    // Their tooltips would be Graphviz's numbers for the nodes, which look like states.
    for (const title of Array.from(drawing?.querySelectorAll("title") ?? [])) title.remove();
    picture.replaceChildren(drawing ?? "");
    resize();
  }
  if (problem !== undefined) {
    const stale = problem !== null && picture.hasChildNodes();
    picture.classList.toggle("stale", stale);
    element("problem").hidden = problem === null;
    element("problem").textContent = stale ? `Out of date. ${problem}` : problem;
  }
}

/** About the middle of what is in view. */
function zoom(factor: number): void {
  const drawing = picture.querySelector("svg");
  if (!drawing) return;
  const { scrollLeft, scrollTop, clientWidth, clientHeight } = picture;
  scale = (drawing.getScreenCTM()?.a ?? 1) * factor;
  resize();
  picture.scrollTo(
    (scrollLeft + clientWidth / 2) * factor - clientWidth / 2,
    (scrollTop + clientHeight / 2) * factor - clientHeight / 2,
  );
}

function resize(): void {
  const drawing = picture.querySelector("svg");
  if (!drawing) return;
  const { width, height } = drawing.viewBox.baseVal;
  picture.classList.toggle("fitted", scale === undefined);
  drawing.style.width = scale === undefined ? "" : `${width * scale}px`;
  drawing.style.height = scale === undefined ? "" : `${height * scale}px`;
}
