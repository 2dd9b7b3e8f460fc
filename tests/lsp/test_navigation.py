import pytest
from lsprotocol import types

from tests.lsp.editor import VALID

pytestmark = pytest.mark.asyncio(loop_scope="session")

CALL = (
    "// Twice *n*.\n«int «f»(int n) { return n + n; }»\nint wain(int a, int b) { return «‸f»(a); }"
)


async def test_hover_in_markdown(vscode):
    uri, cursor, [_, _, name] = vscode.open_marked(CALL)
    shown = await vscode.hover(uri, cursor)
    assert shown.range == name
    assert shown.contents == types.MarkupContent(
        types.MarkupKind.Markdown, "```wlp4\nint f(int n)\n```\n\nTwice \\*n\\*."
    )


async def test_hover_in_plain_text(minimal):
    uri, cursor, _ = minimal.open_marked(CALL)
    assert (await minimal.hover(uri, cursor)).contents == types.MarkupContent(
        types.MarkupKind.PlainText, "int f(int n)\n\nTwice *n*."
    )


async def test_definition_as_a_link(vscode):
    uri, cursor, [whole, declared, used] = vscode.open_marked(CALL)
    assert list(await vscode.definition(uri, cursor)) == [
        types.LocationLink(uri, whole, declared, used)
    ]


@pytest.mark.parametrize(
    "uri",
    ["untitled:Untitled-1", "file:///c%3A/My%20Work/a.wlp4", "file:///C:/é/a.wlp4", "file://h/a"],
)
async def test_uris_come_back_as_they_were_spelled(minimal, uri):
    _, cursor, [_, declared, _] = minimal.open_marked(CALL, uri)
    assert (await minimal.diagnosed(uri)).uri == uri
    assert await minimal.definition(uri, cursor) == types.Location(uri, declared)


async def test_broken_code_after_wide_characters(editor):
    uri, cursor, [name] = editor.open_marked("int wain(int a, int b) { 😀😀é a = 1; return «‸b»; }")
    shown = await editor.hover(uri, cursor)
    assert shown.range == name and "int b" in shown.contents.value


@pytest.mark.parametrize("position", [types.Position(0, 999), types.Position(999, 0)])
async def test_positions_out_of_range_have_no_answer(vscode, position):
    uri = vscode.open(VALID)
    assert await vscode.hover(uri, position) is None
    assert await vscode.definition(uri, position) is None


async def test_unknown_documents_have_no_answer(vscode):
    assert await vscode.hover("file:///unknown.wlp4", types.Position(0, 0)) is None
    assert await vscode.definition("file:///unknown.wlp4", types.Position(0, 0)) is None
