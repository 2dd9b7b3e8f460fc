"""benchmarks/features.py times these; here it is the work done that counts."""

import pytest

from tests.lsp.editor import VALID
from tests.lsp.in_process import InProcess
from tests.lsp.requests import every_request
from wlp4.text.buffer import Buffer
from wlp4.text.diagnostics import Edit, Span, apply_edits
from wlp4.text.limits import MAX_SOURCE_SIZE
from wlp4_server.lsp import edits
from wlp4_server.lsp.positions import Positions

CURSOR = {"line": 0, "character": 13}


@pytest.fixture(scope="module")
def editor():
    return InProcess()


@pytest.mark.parametrize(("encoding", "width"), [("utf-8", 7), ("utf-16", 4), ("utf-32", 3)])
def test_a_long_line_is_not_counted_anew_for_each_position(encoding, width):
    counted = []

    class Counting(Positions):
        def _units(self, start, end):
            counted.append(end - start)
            return super()._units(start, end)

    positions = Counting(Buffer("é\n" + "aé😀" * 100_000), encoding)
    for repeats in range(100_000, 0, -997):
        position = positions.position(2 + 3 * repeats)
        assert (position.line, position.character) == (1, repeats * width)
    assert sum(counted) < 2 * 300_000
    assert positions.offset(positions.position(150_001)) == 150_001


def test_columns_are_counted_anew_after_an_edit(editor):
    document = editor.open(f"/*{'😀' * 2000}*/ {VALID}")
    changed = {"uri": "untitled:1", "version": 2}
    for column in (4005, 2005):
        [wain, *_] = editor.request("textDocument/documentSymbol", **document)
        assert wain["location"]["range"]["start"]["character"] == column
        changes = [{"text": f"/*{'é' * 2000}*/ {VALID}"}]
        editor.notify("textDocument/didChange", textDocument=changed, contentChanges=changes)


@pytest.mark.parametrize(("most", "count"), [(4, 4), (3, 1)])
def test_very_many_edits_go_as_one(editor, monkeypatch, most, count):
    monkeypatch.setattr(edits, "MOST_EDITS", most)
    text = "int wain(int a, int b) {\r\n  b = a+a; // é\r\n  return a;\r\n}"
    params = {**editor.open(text), "position": CURSOR, "newName": "z"}
    [found] = editor.request("textDocument/rename", **params)["changes"].values()
    assert len(found) == count
    buffer = Buffer(text)

    def span(range_):
        return tuple(
            buffer.line_start(each["line"]) + each["character"] for each in range_.values()
        )

    made = [Edit(Span(*span(each["range"])), each["newText"]) for each in found]
    assert (
        apply_edits(text, made) == "int wain(int z, int b) {\r\n  b = z+z; // é\r\n  return z;\r\n}"
    )


def test_a_document_past_the_limit_gets_one_diagnostic_and_empty_answers(editor):
    editor.open(f"{VALID}\n// One.\n// Two{'.' * MAX_SOURCE_SIZE}")
    [published] = editor.published()
    assert [each["code"] for each in published["diagnostics"]] == ["too-large"]
    for method, params in every_request("untitled:1", CURSOR, CURSOR):
        if method.startswith(("textDocument/", "callHierarchy/")):
            assert not editor.request(method, **params)


@pytest.mark.parametrize(
    ("language", "text"), [("cs241-mips", "jr $31\n"), ("cs241-grammar", ".CFG\nS a\n")]
)
def test_any_language_may_pass_the_limit_and_come_back(editor, language, text):
    def codes_after(new_text):
        changed, changes = {"uri": "untitled:1", "version": 2}, [{"text": new_text}]
        editor.notify("textDocument/didChange", textDocument=changed, contentChanges=changes)
        return [each["code"] for each in editor.published()[0]["diagnostics"]]

    editor.open(text, language=language)
    assert codes_after(text + " " * MAX_SOURCE_SIZE) == ["too-large"]
    assert codes_after(text) == []
