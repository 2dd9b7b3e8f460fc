import pytest
from lsprotocol import types

pytestmark = pytest.mark.asyncio(loop_scope="session")

TEXT = "int wain(int a, int b) { // 😀 \r\na = 1;\r\nreturn a;\r\n}\r\n"


def insertion(line, text):
    return types.TextEdit(types.Range(types.Position(line, 0), types.Position(line, 0)), text)


async def test_document(editor):
    document = types.TextDocumentIdentifier(editor.open(TEXT.replace(" \r\n", " \r\n\t")))
    params = types.DocumentFormattingParams(document, types.FormattingOptions(4, False))
    space = TEXT.index(" \r")
    assert list(await editor.text_document_formatting_async(params)) == [
        types.TextEdit(editor.range(TEXT, space, space + 1), ""),
        insertion(2, "\t"),
    ]


async def test_range(vscode):
    document = types.TextDocumentIdentifier(vscode.open(TEXT.replace(" \r", "\r")))
    line = types.Range(types.Position(1, 0), types.Position(2, 0))
    params = types.DocumentRangeFormattingParams(document, line, types.FormattingOptions(3, True))
    assert list(await vscode.text_document_range_formatting_async(params)) == [insertion(1, "   ")]
