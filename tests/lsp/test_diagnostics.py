"""Publishing, in this process, where the order of events can be chosen."""

import pytest

from tests.lsp.editor import VALID
from tests.lsp.in_process import InProcess

URI = "untitled:1"


@pytest.fixture(scope="module")
def editor():
    return InProcess()


@pytest.fixture
def analysis(editor):
    editor.open(VALID, URI)
    return editor.server.documents.get(URI).analysis


def test_pygls_keeps_no_copy_of_a_document(editor, analysis):
    assert analysis.buffer.text == VALID
    assert not editor.server.workspace.text_documents


def test_a_message_that_arrives_during_analysis_postpones_the_result(editor, analysis):
    assert editor.published(interrupted=lambda: analysis.work.procedures_checked > 0) == []
    assert editor.published() == [{"uri": URI, "version": 1, "diagnostics": []}]
    assert editor.published() == []


def test_a_failed_analysis_is_not_passed_off_as_a_correct_file(editor, analysis, monkeypatch):
    monkeypatch.setattr(analysis, "diagnostics", lambda: 1 / 0)
    [params] = editor.published()
    assert [each["code"] for each in params["diagnostics"]] == ["internal-error"]
