import { test } from "./harness/index.ts";

test("the bundled server runs on a Python that has no packages", async (code) => {
  await code.open("start.wlp4", "int wain(int a, int b) {\n  return a + b;\n}\n");
  await code.command("WLP4: Show Log");
  await code.see(".output-view .view-lines", /bare\s+python\/bin\/python/);
  await code.command("View: Toggle Panel Visibility");
  await code.gone(".output-view");
});
