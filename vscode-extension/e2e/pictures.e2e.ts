import assert from "node:assert/strict";
import { test } from "./harness/index.ts";

const DFA = `.STATES
start
odd!
<b>&
.TRANSITIONS
start a odd
odd a start
`;

const MODE = '[id="status.editor.mode"]';

test("an automaton is checked, and its picture follows edits", async (code) => {
  await code.openFile("odd.dfa", DFA);
  await code.titleButton("Show Picture").click();
  const page = code.page.frameLocator("iframe.webview").frameLocator("#active-frame");
  const label = (text: string) => page.locator("svg").getByText(text, { exact: true });
  await label("<b>&").waitFor();

  await code.line("odd!").click();
  await code.press("Control+End");
  await code.type("odd z even ");
  await code.see(".squiggly-error");
  await page.getByText(/Out of date/).waitFor();
  assert.ok(await label("odd").isVisible());

  await code.goTo(2, 6);
  await code.type(" even ");
  await label("even").waitFor();
  await page.getByText(/Out of date/).waitFor({ state: "hidden" });
  await page.getByLabel("Kind of picture").selectOption("minimal");
  await label("<b>&").waitFor({ state: "detached" });

  await code.line("odd!").click();
  await code.openFile("sums.cfg", "E -> E + id | id\n");
  await code.see(MODE, "CS 241 Grammar");
  await code.openFile("setup.cfg", "[metadata]\nname = sums\n");
  await code.gone(MODE, "CS 241 Grammar");
});
