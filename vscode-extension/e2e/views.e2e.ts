import { test } from "./harness/index.ts";

const PROGRAM = `int wain(int a, int b) {
  return a + b;
}
`;

test("Show MIPS follows an unsaved edit", async (code) => {
  await code.open("mips.wlp4", PROGRAM);
  await code.titleButton("Show MIPS").click();
  await code.line(/\badd\s/, 2).waitFor();

  await code.goTo(2, 15);
  await code.type(" + 12345");
  await code.line(/\.word\s+12345/, 2).waitFor();

  await code.press("Backspace");
  await code.line(/\.word\s+1234\b/, 2).waitFor();
  await code.line("12345", 2).waitFor({ state: "detached" });
});
