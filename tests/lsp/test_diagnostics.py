"""Publishing, in this process, where the order of events can be chosen."""

import io
import json

import pytest
from pygls.io_ import StdoutWriter

from tests.lsp.editor import VALID
from wlp4_server.framing import batches
from wlp4_server.lsp.diagnostics import publish_due
from wlp4_server.lsp.features import GROUPS
from wlp4_server.lsp.server import Server

URI = "untitled:1"


@pytest.fixture
def server():
    server = Server()
    for group in GROUPS:
        group.register(server)
    server.protocol.set_writer(StdoutWriter(io.BytesIO()))
    document = {"uri": URI, "languageId": "wlp4", "version": 1, "text": VALID}
    for message in (
        {"id": 0, "method": "initialize", "params": {"capabilities": {}}},
        {"method": "textDocument/didOpen", "params": {"textDocument": document}},
    ):
        server.protocol.receive(json.dumps({"jsonrpc": "2.0", **message}).encode())
    return server


def published(server, interrupted=lambda: False):
    output = io.BytesIO()
    server.protocol.set_writer(StdoutWriter(output))
    publish_due(server, interrupted)
    return [json.loads(body)["params"] for batch in batches([output.getvalue()]) for body in batch]


def test_pygls_keeps_no_copy_of_a_document(server):
    assert server.documents.get(URI)
    assert not server.workspace.text_documents


def test_a_message_that_arrives_during_analysis_postpones_the_result(server):
    work = server.documents.get(URI).analysis.work
    assert published(server, interrupted=lambda: work.procedures_checked > 0) == []
    assert published(server) == [{"uri": URI, "version": 1, "diagnostics": []}]
    assert published(server) == []


def test_a_failed_analysis_is_not_passed_off_as_a_correct_file(server, monkeypatch):
    monkeypatch.setattr(server.documents.get(URI).analysis, "diagnostics", lambda: 1 / 0)
    [params] = published(server)
    assert [each["code"] for each in params["diagnostics"]] == ["internal-error"]
