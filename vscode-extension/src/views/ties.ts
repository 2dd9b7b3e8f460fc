/** Ties the lines of a source to those of its views, by colour and by cursor. */

import * as vscode from "vscode";
import { editorsOf, sameUri, sourceOf } from "../sources";
import { BAND_COUNT, type Block, bandOf, type Lines, overlap } from "./lineMap";
import type { View } from "./view";

/** Only lines this near the screen are coloured: a view can have 100,000. */
const MARGIN = 200;

/** The source line that the cursor is on, or that its line of a view came from. */
interface Cursor {
  readonly editor: vscode.TextEditor;
  readonly source: vscode.Uri;
  readonly line: number;
}

export class Ties implements vscode.Disposable {
  private readonly bands = Array.from({ length: BAND_COUNT }, (_, index) =>
    vscode.window.createTextEditorDecorationType({
      isWholeLine: true,
      backgroundColor: new vscode.ThemeColor(`wlp4.band${index + 1}`),
    }),
  );
  private readonly linked = vscode.window.createTextEditorDecorationType({
    isWholeLine: true,
    backgroundColor: new vscode.ThemeColor("wlp4.linkedLine"),
    borderColor: new vscode.ThemeColor("focusBorder"),
    borderStyle: "solid",
    borderWidth: "0 0 0 3px",
    overviewRulerColor: new vscode.ThemeColor("focusBorder"),
    overviewRulerLane: vscode.OverviewRulerLane.Center,
  });
  private readonly faded = vscode.window.createTextEditorDecorationType({ opacity: "0.55" });
  private readonly painted = new WeakSet<vscode.TextEditor>();

  /** Colours every editor on screen, given the views that are on screen. */
  paint(views: readonly View[]): void {
    const cursor = cursorAmong(views);
    for (const editor of vscode.window.visibleTextEditors) {
      const { uri } = editor.document;
      const view = views.find((each) => sameUri(each.uri, uri));
      const tied = view !== undefined || views.some((each) => sameUri(each.source, uri));
      if (!tied && !this.painted.delete(editor)) {
        continue;
      }
      const near = linesOnScreen(editor, MARGIN);
      const blocks = view?.lineMap.blocksWithin(near) ?? sourceBlocks(uri, near, views);
      const linked = linkedBlocks(uri, cursor, views);
      this.bands.forEach((band, index) => {
        const own = blocks.filter((it) => bandOf(it.source) === index);
        editor.setDecorations(band, own.map(rangeOf));
      });
      editor.setDecorations(this.linked, linked.map(rangeOf));
      const all = new vscode.Range(0, 0, editor.document.lineCount, 0);
      editor.setDecorations(this.faded, view?.problem === undefined ? [] : [all]);
      if (tied) {
        this.painted.add(editor);
      }
    }
  }

  dispose(): void {
    for (const decoration of [...this.bands, this.linked, this.faded]) {
      decoration.dispose();
    }
  }
}

/** Scrolls the other editors to the lines tied to the cursor's, unless some are in sight. */
export function revealTiedLines(views: readonly View[]): void {
  const cursor = cursorAmong(views);
  for (const editor of vscode.window.visibleTextEditors) {
    if (cursor === undefined || sameUri(editor.document.uri, cursor.editor.document.uri)) {
      continue;
    }
    const blocks = linkedBlocks(editor.document.uri, cursor, views);
    const inSight = linesOnScreen(editor, -1);
    if (blocks[0] !== undefined && !blocks.some((block) => overlap(block, inSight))) {
      editor.revealRange(rangeOf(blocks[0]), vscode.TextEditorRevealType.InCenter);
    }
  }
}

export function isOnScreen(view: View): boolean {
  return editorsOf(view.uri).length > 0;
}

function cursorAmong(views: readonly View[]): Cursor | undefined {
  const editor = vscode.window.activeTextEditor;
  if (editor === undefined) {
    return undefined;
  }
  const view = views.find((each) => sameUri(each.uri, editor.document.uri));
  const own = editor.selection.active.line;
  const line = view === undefined ? own : view.lineMap.sourceOf(own);
  return line === undefined ? undefined : { editor, source: sourceOf(editor.document.uri), line };
}

function linkedBlocks(
  uri: vscode.Uri,
  cursor: Cursor | undefined,
  views: readonly View[],
): readonly Block[] {
  if (cursor === undefined || !sameUri(sourceOf(uri), cursor.source)) {
    return [];
  }
  const view = views.find((each) => sameUri(each.uri, uri));
  const { line } = cursor;
  return view?.lineMap.blocksOf(line) ?? sourceBlocks(uri, { first: line, last: line }, views);
}

/** Those of a source's lines that some view has lines for. */
function sourceBlocks(source: vscode.Uri, lines: Lines, views: readonly View[]): Block[] {
  const maps = views.filter((view) => sameUri(view.source, source)).map((view) => view.lineMap);
  const blocks: Block[] = [];
  for (let line = lines.first; line <= lines.last; line++) {
    if (maps.some((map) => map.blocksOf(line).length > 0)) {
      blocks.push({ first: line, last: line, source: line });
    }
  }
  return blocks;
}

function linesOnScreen({ visibleRanges }: vscode.TextEditor, margin: number): Lines {
  return {
    first: (visibleRanges[0]?.start.line ?? 0) - margin,
    last: (visibleRanges.at(-1)?.end.line ?? 0) + margin,
  };
}

function rangeOf({ first, last }: Lines): vscode.Range {
  return new vscode.Range(first, 0, last, 0);
}
