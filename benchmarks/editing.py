"""Time from an edit to its diagnostics, over stdio, beside clangd on the same file as C.

Run as `python -m benchmarks.editing`, with the `bench` extra installed.
"""

import json
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

SERVER = [sys.executable, "-m", "wlp4_server"]
PROCEDURE = """\
int step{n}(int* a, int n) {{
  int total = {n};
  int i = 0;
  while (i < n) {{
    if (*(a + i) % 2 == 0) {{
      total = total + *(a + i) * 3;
    }} else {{
      total = total - {callee};
    }}
    i = i + 1;
  }}
  return total;
}}
"""
STATEMENTS = """\
  if (*(a + i) % 2 == 0) {
    total = total + *(a + i) * 3;
  } else {
    i = i + 1;
  }
"""
# What is typed at the start of a statement, and then taken away again.
EDITS = {"statement": "total = 1; ", "undeclared": "nope = 1; ", "brace": "while (i < n) { "}


def many_procedures(lines: int) -> str:
    count = lines // 13
    callees = ["n", *(f"step{n}(a, n)" for n in range(count))]
    procedures = (PROCEDURE.format(n=n, callee=callees[n]) for n in range(count))
    return "".join(procedures) + f"int wain(int* a, int n) {{\n  return {callees[-1]};\n}}\n"


def one_procedure(lines: int) -> str:
    head = "int wain(int* a, int n) {\n  int total = 0;\n  int i = 0;\n"
    return head + STATEMENTS * (lines // 5) + "  return total;\n}\n"


class Session:
    """Just enough of an editor, so that next to no time is spent on this side."""

    def __init__(self, command: list[str], path: Path, language: str, capabilities: object) -> None:
        pipe = subprocess.PIPE
        self.process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
        self.uri, self.language, self.version = path.as_uri(), language, 0
        params = {"processId": None, "rootUri": None, "capabilities": capabilities}
        self.send("initialize", params, id=1)
        self.receive()
        self.send("initialized", {})
        time.sleep(0.5)

    def send(self, method: str, params: object, **more: object) -> None:
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def receive(self) -> dict:
        length = 0
        while header := self.process.stdout.readline().strip():
            if header.lower().startswith(b"content-length"):
                length = int(header.split(b":")[1])
        return json.loads(self.process.stdout.read(length))

    def timed(self, method: str, params: dict) -> tuple[float, int]:
        """Milliseconds until this version's diagnostics, and how many errors they hold."""
        start = time.perf_counter()
        self.send(method, params)
        while (found := self.receive().get("params", {})).get("version") != self.version:
            pass
        errors = sum(each["severity"] == 1 for each in found["diagnostics"])
        return (time.perf_counter() - start) * 1000, errors

    def open(self, text: str) -> tuple[float, int]:
        self.version += 1
        item = {"uri": self.uri, "languageId": self.language, "version": self.version, "text": text}
        return self.timed("textDocument/didOpen", {"textDocument": item})

    def open_valid(self, text: str) -> float:
        elapsed, errors = self.open(text)
        assert errors == 0
        return elapsed

    def change(self, line: int, old: str, new: str) -> tuple[float, int]:
        self.version += 1
        start, end = ({"line": line, "character": column} for column in (0, len(old)))
        params = {
            "textDocument": {"uri": self.uri, "version": self.version},
            "contentChanges": [{"range": {"start": start, "end": end}, "text": new}],
            "wantDiagnostics": True,  # Spares clangd its debounce.
        }
        return self.timed("textDocument/didChange", params)

    def type_and_undo(self, line: int, edit: str) -> float:
        """The time for the typing half, checking that each half is judged rightly."""
        elapsed, errors = self.change(line, "", EDITS[edit])
        assert bool(errors) == (edit != "statement")
        assert self.change(line, EDITS[edit], "")[1] == 0
        return elapsed

    def megabytes(self) -> float:
        process = psutil.Process(self.process.pid)  # clangd's launcher runs it as a child.
        return sum(each.memory_info().rss for each in [process, *process.children()]) / 1e6

    def close(self) -> None:
        self.process.communicate()


def start_ours(folder: Path) -> Session:
    return Session(SERVER, folder / "a.wlp4", "wlp4", {})


def start_clangd(folder: Path) -> Session:
    clangd = shutil.which("clangd", path=Path(sys.executable).parent) or "clangd"
    return Session([clangd, "--background-index=false", "--log=error"], folder / "a.c", "c", {})


def statement_lines(text: str, count: int) -> list[int]:
    """Lines of assignments, spread over the file."""
    lines = [n for n, line in enumerate(text.split("\n")) if line.strip() == "i = i + 1;"]
    return [lines[(2 * n + 1) * len(lines) // (2 * count)] for n in range(count)]


def row(what: str, ours: float, theirs: float) -> None:
    print(f"| {what} | {ours:.1f} ms | {theirs:.1f} ms | {theirs / ours:.1f}x |", flush=True)


def compare(name: str, text: str, rounds: int, folder: Path) -> None:
    both = [start_ours(folder), start_clangd(folder)]
    row(f"{name}: open", *(session.open_valid(text) for session in both))
    for edit in EDITS:
        lines = statement_lines(text, rounds)
        medians = [statistics.median(s.type_and_undo(line, edit) for line in lines) for s in both]
        row(f"{name}: {edit}", *medians)
    for session in both:
        session.close()


def memory(folder: Path) -> None:
    text = many_procedures(100_000)
    ours, clangd = start_ours(folder), start_clangd(folder)
    ours.open_valid(text), clangd.open_valid(text)
    print(f"\n100,000 lines: {ours.megabytes():.0f} MB; clangd {clangd.megabytes():.0f} MB")
    clangd.close()
    for _ in range(2):
        for number, line in enumerate(statement_lines(text, 5000)):
            ours.type_and_undo(line, list(EDITS)[number % len(EDITS)])
        print(f"after 10,000 more edits: {ours.megabytes():.0f} MB")
    ours.close()


def main() -> None:
    print("| File: edit | wlp4 | clangd | Speed ratio |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        compare("200 lines", many_procedures(200), 41, folder)
        compare("10,000 lines", many_procedures(10_000), 15, folder)
        compare("100,000 lines", many_procedures(100_000), 5, folder)
        compare("One procedure of 5,000 lines", one_procedure(5000), 15, folder)
        memory(folder)


if __name__ == "__main__":
    main()
