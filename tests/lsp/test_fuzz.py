"""Whatever an editor sends, each request gets one answer, and no answer is an internal error."""

import itertools
import json
import os
import threading
from random import Random

import pytest
from pygls.protocol import default_converter
from pytest_lsp import client_capabilities

from tests.dap.programs import ASSEMBLY, FACTORIAL
from tests.junk import NOT_MESSAGES, spoiled
from tests.lsp.editor import VALID, wired
from tests.lsp.requests import command, every_drawing, every_request
from wlp4_server.ide.formal.document import DFA_ID, GRAMMAR_ID

SEED = int(os.environ.get("WLP4_FUZZ_SEED", "0"))
TEXTS = {
    "wlp4": FACTORIAL,
    "cs241-mips": ASSEMBLY,
    DFA_ID: ".STATES\nstart\nodd!\n.TRANSITIONS\nstart a-c odd\nodd a start\n.INPUT\nab a\n",
    GRAMMAR_ID: ".CFG\nS BOF e EOF\ne e + t\ne t\nt id\nt .EMPTY\n",
}
PIECES = (
    *"(){};,*&=$:.!-'\"\\#\t\n\r\0\f é😀\ud800\udc00\u2028\ufeff",
    "\r\n",
    "//",
    "/*",
    "0x",
    "",
)
INVALID_REQUEST, NOT_FOUND, INVALID_PARAMS = -32600, -32601, -32602
CANCELLED, MODIFIED, FAILED = -32800, -32801, -32803


class Fuzzer:
    def __init__(self, wire):
        self.wire = wire
        self.numbers = itertools.count()
        self.published = []

    def exchange(self, requests=(), before=(), after=()):
        """Send everything at once, and give the answers in the order of the requests."""
        asked = {next(self.numbers): each for each in [*requests, ("workspace/none", None)]}
        messages = [{"id": n, "method": m, "params": params} for n, (m, params) in asked.items()]
        # A thread, since the server may fill its pipe before it has been sent everything.
        sender = threading.Thread(target=self.wire.send, args=[*before, *messages, *after])
        sender.start()
        answers = {}
        while len(answers) < len(asked):
            message = self.receive()
            if "method" not in message and message["id"] is not None:
                assert message["id"] in asked.keys() - answers.keys()
                answers[message["id"]] = message
        sender.join()
        return [answers[number] for number in asked][:-1]

    def receive(self):
        message = self.wire.receive()
        if message.get("method") == "textDocument/publishDiagnostics":
            self.published.append(message["params"])
            assert all(d["code"] != "internal-error" for d in message["params"]["diagnostics"])
        return message

    def check(self, requests, allowed=(INVALID_PARAMS, MODIFIED, FAILED), **others):
        answers = self.exchange(requests, **others)
        failures = [
            (request, answer["error"])
            for request, answer in zip(requests, answers, strict=True)
            if "error" in answer and answer["error"]["code"] not in allowed
        ]
        assert not failures
        return answers

    def diagnostics(self, uri, version):
        while True:
            for each in self.published:
                if (each["uri"], each.get("version")) == (uri, version):
                    return each["diagnostics"]
            self.receive()


@pytest.fixture(scope="module", params=["visual-studio-code", "nothing announced"])
def fuzzer(request, tmp_path_factory):
    capabilities = {}
    if request.param == "visual-studio-code":
        capabilities = default_converter().unstructure(client_capabilities(request.param))
    log = tmp_path_factory.mktemp("fuzz") / "stderr"
    with log.open("wb") as stderr, wired(stderr=stderr) as wire:
        wire.initialize(capabilities=capabilities)
        yield Fuzzer(wire)
    assert "Traceback" not in log.read_text(errors="replace")


def opening(uri, text, language="wlp4"):
    document = {"uri": uri, "languageId": language, "version": 0, "text": text}
    return {"method": "textDocument/didOpen", "params": {"textDocument": document}}


def changing(uri, version, start, end, text):
    changes = [{"range": {"start": start, "end": end}, "text": text}]
    params = {"textDocument": {"uri": uri, "version": version}, "contentChanges": changes}
    return {"method": "textDocument/didChange", "params": params}


def place(line, character):
    return {"line": line, "character": character}


def anywhere(random, lines):
    if random.random() < 0.1:
        return place(*random.choices([-1, 0, 3, 10**6, 2**40], k=2))
    return place(random.randrange(lines + 1), random.randrange(random.choice([6, 24])))


@pytest.mark.parametrize("language", TEXTS)
def test_every_request_after_random_edits(fuzzer, language):
    random, text = Random(SEED), TEXTS[language]
    uri, lines = f"untitled:{language}", text.count("\n")
    for step in range(18):
        start, version = anywhere(random, lines), step % 6
        end = random.choice([start, start, place(start["line"], start["character"] + 3)])
        piece = random.choice(random.choice([PIECES, text.split(), text.splitlines(True)]))
        edit = (
            changing(uri, version, start, end, piece) if version else opening(uri, text, language)
        )
        near = random.choice([start, anywhere(random, lines)])
        requests = every_request(uri, near, anywhere(random, lines))
        # A grammar's picture starts a process, which is slow.
        drawings = every_drawing(uri) if language != GRAMMAR_ID or step == 1 else []
        fuzzer.check(requests + drawings, before=[edit])


def test_odd_documents_unknown_and_then_open(fuzzer):
    for uri in ("untitled:unknown", "", "file://[", "file:///%00", "file:///\ud800"):
        for first in (changing(uri, 1, place(0, 0), place(0, 0), "x"), opening(uri, VALID)):
            fuzzer.check(every_request(uri, place(0, 0), place(1, 1)), before=[first])


def test_initialize_passes_over_what_it_does_not_know():
    hover = {"contentFormat": ["asciidoc", "markdown"]}
    text_document = {"hover": hover, "publishDiagnostics": {"tagSupport": True}, "rename": 5}
    workspace = {"symbol": {"symbolKind": {"valueSet": [12, 99]}}}
    with wired() as wire:
        capabilities = {"textDocument": text_document, "workspace": workspace}
        assert "result" in wire.initialize(capabilities=capabilities, trace="compact")
        wire.open("untitled:1", VALID)
        answer = wire.request(*every_request("untitled:1", place(0, 13), place(0, 13))[0])
    assert answer["result"]["contents"]["kind"] == "markdown"


def test_spoiled_messages(fuzzer):
    random, uri, start = Random(SEED), "file:///spoiled.wlp4", place(3, 18)
    settings = {"wlp4": {"warnings": {"unused-variable": False}, "optimisation": "O0", "heap": 64}}
    folders = {"added": [], "removed": [{"uri": "untitled:folder", "name": "folder"}]}
    notifications = [
        opening(uri, FACTORIAL),
        changing(uri, 1, start, start, "x"),
        {"method": "textDocument/didSave", "params": {"textDocument": {"uri": uri}}},
        {"method": "workspace/didChangeConfiguration", "params": {"settings": settings}},
        {"method": "workspace/didChangeWorkspaceFolders", "params": {"event": folders}},
        {"method": "window/workDoneProgress/cancel", "params": {"token": "none"}},
        {"method": "$/cancelRequest", "params": {"id": "none"}},
        {"method": "$/setTrace", "params": {"value": "off"}},
        {"method": "wlp4/input", "params": {"runId": "none", "text": "x"}},
    ]
    for _ in range(15):
        noise = [each | {"params": spoiled(random, each["params"])} for each in notifications]
        requests = [*every_request(uri, start, place(5, 0)), *every_drawing(uri)[:2]]
        fuzzer.check(
            [(method, spoiled(random, params)) for method, params in requests],
            before=[notifications[0], *noise, random.choice(NOT_MESSAGES)],
        )


def test_code_action_kinds_that_are_not_strings(fuzzer):
    uri, top = "untitled:kinds", place(0, 0)
    method, params = next(each for each in every_request(uri, top, top) if "codeAction" in each[0])
    params["context"]["only"] = [5, [], None]
    [answer] = fuzzer.check([(method, params)], before=[opening(uri, "int wain")])
    assert answer["result"] == []


def test_a_notification_sent_as_a_request_is_refused(fuzzer):
    notification = opening("untitled:asked", VALID)
    requests = [(notification["method"], notification["params"]), ("$/cancelRequest", {"id": "x"})]
    codes = [each["error"]["code"] for each in fuzzer.exchange(requests)]
    assert codes == [INVALID_REQUEST, NOT_FOUND], "the protocol names the code for `$/`"


def test_a_cancelled_request_is_answered_once(fuzzer):
    uri = "untitled:cancelled"
    requests = every_request(uri, place(0, 5), place(0, 9))
    requests.append(command("wlp4.run", uri=uri, args=[1, 2]))
    first = next(fuzzer.numbers) + 1
    numbers = range(first, first + len(requests))
    cancels = [{"method": "$/cancelRequest", "params": {"id": n}} for n in [*numbers, *numbers]]
    fuzzer.check(requests, (CANCELLED, FAILED), before=[opening(uri, VALID)], after=cancels)


def test_lone_surrogates_reach_a_program(fuzzer):
    uri = "untitled:\udc00"
    text = "// \ud800\nint wain(int a, int b) { return getchar(); }"
    run = command("wlp4.run", uri=uri, args=[1, 2], stdin="a\ud800")
    [answer] = fuzzer.check([run], before=[opening(uri, text)])
    assert answer["result"]["returnValue"] == ord("a")


NESTED = {
    "parentheses": "a = " + "(" * 997 + "\nb" + ")" * 997 + ";",
    "calls": "a = " + "f(" * 997 + "\nb" + ")" * 997 + ";",
    "loops": "while (a < b) {" * 997 + "\nb = a;" + "}" * 997,
    "sum": "a = \nb" + " + b" * 2000 + ";",
}


@pytest.mark.parametrize("fuzzer", ["visual-studio-code"], indirect=True)
@pytest.mark.parametrize("shape", NESTED)
def test_every_feature_on_a_deep_tree(fuzzer, shape):
    uri = f"untitled:{shape}"
    text = f"int f(int n) {{ return n; }} int wain(int a, int b) {{ {NESTED[shape]} return a; }}"
    requests = every_request(uri, place(1, 0), place(1, 1))
    answers = fuzzer.check(requests, allowed=(), before=[opening(uri, text)])
    assert "int b" in json.dumps(answers[0]["result"])
    assert all(each["severity"] != 1 for each in fuzzer.diagnostics(uri, 0))
