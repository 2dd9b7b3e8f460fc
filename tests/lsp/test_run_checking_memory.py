import pytest

pytestmark = pytest.mark.asyncio(loop_scope="session")

TEXT = """int wain(int a, int b) {
  int* p = NULL;
  p = new int[2];
  *(p + a) = b;
  return b;
}"""


@pytest.mark.parametrize(
    ("index", "status", "code", "line", "leaks"),
    [(2, "fault", "memory-error", 4, []), (1, "ok", "memory-leak", 5, [5])],
)
async def test_a_finding_shows_until_the_next_edit(vscode, index, status, code, line, leaks):
    uri = vscode.open(TEXT)
    assert not (await vscode.diagnosed(uri)).diagnostics
    result = await vscode.command("wlp4.run", {"uri": uri, "args": [index, 0], "checkMemory": True})
    assert (result["status"], [leak["line"] for leak in result["leaks"]]) == (status, leaks)
    [shown] = (await vscode.diagnosed(uri)).diagnostics
    assert (shown.code, shown.range.start.line + 1) == (code, line)
    assert shown.related_information[0].location.range.start.line == 2
    vscode.change(uri, (None, TEXT + "\n"))
    assert not (await vscode.diagnosed(uri)).diagnostics


async def test_a_leak_that_was_foreseen_shows_once(vscode):
    uri = vscode.open(
        "int unused(int* p) {\n  p = new int[1]; p = NULL; return 0;\n}\n"
        "int wain(int a, int b) {\n  int* p = NULL;\n  p = new int[2];\n  p = NULL;\n  return 0;\n}"
    )

    async def leak_lines():
        shown = (await vscode.diagnosed(uri)).diagnostics
        return [each.range.start.line + 1 for each in shown if each.code == "memory-leak"]

    assert await leak_lines() == [2, 6]
    await vscode.command("wlp4.run", {"uri": uri, "args": [0, 0], "checkMemory": True})
    assert await leak_lines() == [2, 7], "the run says where the last pointer was lost"
