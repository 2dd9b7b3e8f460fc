"""The child process: compiles one program and runs it. It must start fast, so no pygls here."""

import codecs
import io
import os
import sys
import threading
import time
from typing import BinaryIO, NoReturn, cast

from wlp4.backend.driver import CompileError, compile_program
from wlp4.emulator.explain import Fault
from wlp4.emulator.session import LaunchError, run_program
from wlp4.semantics.document import Document
from wlp4_server.runner.messages import (
    Finished,
    Frame,
    Job,
    Message,
    Output,
    Problem,
    Progress,
    decode,
    encode,
)

_SECONDS_BETWEEN_REPORTS = 0.25


def main() -> NoReturn:
    line = sys.stdin.buffer.readline()
    if line.endswith(b"\n"):
        job = decode(line)
        assert isinstance(job, Job)
        threading.Thread(target=_exit_with_server, daemon=True).start()
        _send(_run(job))
    os._exit(0)


def _exit_with_server() -> NoReturn:
    """However the server ends, the system closes its end of the pipe."""
    while os.read(sys.stdin.fileno(), 4096):
        pass
    os._exit(1)


def _run(job: Job) -> Finished:
    document = Document(job.source)
    errors = [each for each in document.diagnostics() if each.severity == "error"]
    if errors:
        line = document.buffer.line_of(errors[0].span.start) + 1
        return _invalid(errors[0].message, line)
    stdin = io.BytesIO(job.stdin.encode(errors="replace"))
    stdout = _CappedOutput(job.max_output)
    reported = time.monotonic()

    def report(steps: int) -> None:
        nonlocal reported
        if time.monotonic() - reported >= _SECONDS_BETWEEN_REPORTS:
            reported = time.monotonic()
            _send(Progress(steps))

    try:
        program = compile_program(document)
        outcome = run_program(
            program, job.args, stdin, cast(BinaryIO, stdout), job.max_steps, report
        )
    except (CompileError, LaunchError) as error:
        return _invalid(str(error))
    stdout.finish()
    problem = _problem(outcome.fault) if outcome.fault else None
    return Finished(outcome.status, outcome.return_value, outcome.steps, problem, stdout.truncated)


def _invalid(message: str, line: int | None = None) -> Finished:
    return Finished("invalid", problem=Problem(message=message, line=line, stack=[]))


def _problem(fault: Fault) -> Problem:
    stack = [Frame(procedure=name, line=line, calls=calls) for name, line, calls in fault.stack]
    return Problem(message=fault.message, line=fault.line, stack=stack)


class _CappedOutput:
    """The program's stdout, sent on as text."""

    def __init__(self, room: int) -> None:
        self.truncated = False
        self._room = room
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")

    def write(self, data: bytes) -> int:
        kept = data[: self._room]
        self._room -= len(kept)
        self.truncated |= len(kept) < len(data)
        if text := self._decoder.decode(kept):
            _send(Output(text))
        return len(data)

    def flush(self) -> None:
        """Every write is sent at once."""

    def finish(self) -> None:
        """Send what there is of an unfinished character, unless it was we who cut it."""
        if not self.truncated and (text := self._decoder.decode(b"", final=True)):
            _send(Output(text))


def _send(message: Message) -> None:
    try:
        sys.stdout.buffer.write(encode(message))
        sys.stdout.buffer.flush()
    except OSError:
        os._exit(1)  # The server has gone.
