"""The server as a process: how it starts, what it survives, and how it ends."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
from importlib.metadata import version
from pathlib import Path

import pytest

import wlp4
import wlp4_server
from tests.lsp.editor import ENDLESS, PATIENCE, SERVER, VALID, wired


@pytest.fixture(scope="module")
def wire():
    with wired() as wire:
        assert wire.request("shutdown")["error"]["code"] == -32002, "not yet initialized"
        assert wire.initialize()["result"]["capabilities"]["textDocumentSync"]["change"] == 2
        yield wire


def run_params(uri):
    return {"command": "wlp4.run", "arguments": [{"uri": uri, "args": [3, 4]}]}


def test_version():
    command = shutil.which("wlp4-lsp", path=sysconfig.get_path("scripts"))
    printed = subprocess.check_output([command, "--version"], text=True)
    assert printed == f"wlp4-lsp {version('wlp4')}\n"


def test_a_burst_of_changes_is_coalesced(wire):
    wire.open("untitled:burst", VALID)
    name = {"start": {"line": 0, "character": 32}, "end": {"line": 0, "character": 33}}
    changes = [
        {
            "method": "textDocument/didChange",
            "params": {
                "textDocument": {"uri": "untitled:burst", "version": number},
                "contentChanges": [{"range": name, "text": "ca"[number % 2]}],
            },
        }
        for number in range(1, 10_001)
    ]
    wire.send(*changes)
    versions = [0]
    while versions[-1] < 10_000:
        published = wire.receive()["params"]
        assert published["version"] > versions[-1]
        assert len(published["diagnostics"]) == 1 - published["version"] % 2
        versions.append(published["version"])
    assert len(versions) < 100


@pytest.mark.parametrize(
    ("message", "code"),
    [
        (b"{not json", -32700),
        (b"\xff", -32700),
        (b"[]", -32600),
        ({"id": [], "method": "shutdown"}, -32600),
        ({"id": 1, "method": 5}, -32600),
        ({"id": 1, "method": "initialize", "params": {"capabilities": {}}}, -32600),
        ({"id": 1, "method": "no/such"}, -32601),
        ({"id": 1, "method": "textDocument/hover"}, -32602),
        ({"id": 1, "method": "textDocument/hover", "params": {"position": "here"}}, -32602),
    ],
)
def test_a_malformed_request_gets_an_error(wire, message, code):
    wire.send(message)
    assert wire.receive()["error"]["code"] == code


def test_stray_notifications_and_answers_are_ignored(wire):
    wire.send(
        {"method": "$/unknown"},
        {"method": "textDocument/didChange", "params": 3},
        {"method": "$/cancelRequest", "params": {"id": "never asked"}},
        {"id": "never asked", "result": None},
        {},
    )
    assert wire.open("untitled:after", VALID)["diagnostics"] == []


def test_exit_after_shutdown_succeeds():
    with wired() as wire:
        wire.initialize()
        assert wire.request("shutdown")["result"] is None
        assert wire.request("workspace/executeCommand", run_params(""))["error"]["code"] == -32600
        wire.send({"method": "exit"})
        assert wire.process.wait(PATIENCE) == 0
        assert wire.process.stdout.read() == b""


@pytest.mark.parametrize("ending", ["exit", "stdin closes", "editor dies", "server is killed"])
def test_the_server_and_a_running_program_end_together(ending):
    waiting = [sys.executable, "-c", "input()"]
    with wired(waiting) as editor, wired(stderr=subprocess.PIPE) as wire:
        wire.initialize(processId=editor.process.pid)
        wire.open("untitled:endless", ENDLESS)
        params = {**run_params("untitled:endless"), "workDoneToken": 1}
        wire.send({"id": 1, "method": "workspace/executeCommand", "params": params})
        kinds = [wire.receive()["params"]["value"]["kind"] for _ in range(2)]
        assert kinds == ["begin", "report"]

        if ending == "exit":
            wire.send({"method": "exit"})
        elif ending == "editor dies":
            editor.process.kill()
            editor.process.wait()
        elif ending == "server is killed":
            wire.process.kill()
        if ending != "stdin closes":
            wire.process.wait(PATIENCE)
        # This closes stdin. The child shares the server's stderr, which ends only when both have.
        _, errors = wire.process.communicate(timeout=PATIENCE)
        assert errors == b""
        assert ending == "server is killed" or wire.process.returncode == 1


def plant_impostors(folder):
    # Not threading.py, which Python 3.11.9 imports for `-m` before any code of ours runs.
    for name in ("wlp4.py", "json.py", "argparse.py", "queue.py"):
        (folder / name).write_text(f"raise SystemExit('imported the wrong {name}')")


def check_runs(wire):
    wire.initialize()
    wire.open("untitled:sum", VALID)
    answer = wire.request("workspace/executeCommand", run_params("untitled:sum"))
    assert answer["result"]["returnValue"] == 7


def test_files_in_the_working_folder_are_not_imported(tmp_path):
    plant_impostors(tmp_path)
    with wired(SERVER, cwd=tmp_path) as wire:
        check_runs(wire)


def test_the_child_uses_a_bundle_as_the_server_does_and_leaves_pygls_out(tmp_path):
    bundle = tmp_path / "my bundle"
    for package in (wlp4, wlp4_server):
        shutil.copytree(Path(package.__file__).parent, bundle / package.__name__)
    loaded = tmp_path / "loaded.json"
    with (bundle / "wlp4_server/runner/child.py").open("a") as child:
        child.write(f"import json\nwith open({str(loaded)!r}, 'wb') as loaded:\n")
        child.write("    loaded.write(json.dumps(list(sys.modules)).encode())\n")
    launcher = "import os, sys; sys.path.insert(0, os.environ['BUNDLE']); "
    launcher += "from wlp4_server.lsp.main import main; sys.exit(main())"
    plant_impostors(tmp_path)
    environment = {**os.environ, "BUNDLE": str(bundle)}
    with wired([sys.executable, "-P", "-c", launcher], cwd=tmp_path, env=environment) as wire:
        check_runs(wire)
    assert not {"pygls", "lsprotocol", "asyncio"} & set(json.loads(loaded.read_text()))
