import io
import sys
from typing import NamedTuple

import pytest

from wlp4.cli.main import main


class Result(NamedTuple):
    status: int
    stdout: bytes
    stderr: str


class Stream(io.TextIOWrapper):
    def __init__(self, data, is_terminal, encoding):
        super().__init__(io.BytesIO(data), encoding, newline="\n", write_through=True)
        self.is_terminal = is_terminal

    def isatty(self):
        return self.is_terminal


@pytest.fixture
def wlp4(tmp_path, monkeypatch):
    """Runs a command line in this process, in an empty folder; `source` is saved as p.wlp4."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NO_COLOR", "1")

    def call(command, source=None, stdin=b"", terminal=False, encoding="utf-8"):
        if source is not None:
            data = source.encode() if isinstance(source, str) else source
            (tmp_path / "p.wlp4").write_bytes(data)
        stdout, stderr = (Stream(b"", terminal, encoding) for _ in range(2))
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdin", Stream(stdin, terminal, encoding))
            patch.setattr(sys, "stdout", stdout)
            patch.setattr(sys, "stderr", stderr)
            status = main(command.split() if isinstance(command, str) else command)
        return Result(status, stdout.buffer.getvalue(), stderr.buffer.getvalue().decode(encoding))

    return call
