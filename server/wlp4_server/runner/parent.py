"""Starts the child, and listens to it."""

import asyncio
import contextlib
import subprocess
import sys
from asyncio.subprocess import Process
from collections.abc import AsyncIterator, Callable
from pathlib import Path
from typing import TypeVar

from wlp4_server.runner.messages import (
    Event,
    Finished,
    Input,
    Job,
    Message,
    Question,
    decode,
    encode,
)

# The child takes our module path before it imports anything, so it finds the packages where we
# did, even in a bundle. -P keeps the working folder off the path until then.
_BOOTSTRAP = (
    "import sys; sys.path[:] = sys.argv[1:]; import wlp4_server.runner.child as c; c.main()"
)
_LONGEST_LINE = 256 * 1024 * 1024

if sys.platform == "win32":
    _CREATION_FLAGS = subprocess.CREATE_NO_WINDOW
else:
    _CREATION_FLAGS = 0

AnswerT = TypeVar("AnswerT")


class ChildError(Exception):
    """The child did not start, or ended without saying how its job went."""


async def run_in_child(
    job: Job, inputs: asyncio.Queue[Input], listener: Callable[[Event], None]
) -> Finished:
    """Run `job` to its end, passing on `inputs` as they come. Cancelling this kills the child."""
    async with _child(job) as child:
        forwarding = asyncio.create_task(_forward(inputs, child))
        try:
            while isinstance(message := await _receive(child), Event):
                listener(message)
                await asyncio.sleep(0)  # Reading does not yield while lines are waiting.
        finally:
            forwarding.cancel()
    assert isinstance(message, Finished)
    return message


async def ask_child(job: Question, expected: type[AnswerT]) -> AnswerT:
    """For a job that has just one answer. Cancelling this kills the child."""
    async with _child(job) as child:
        answer = await _receive(child)
    assert isinstance(answer, expected)
    return answer


async def _forward(inputs: asyncio.Queue[Input], child: Process) -> None:
    assert child.stdin
    while not child.stdin.is_closing():
        child.stdin.write(encode(await inputs.get()))


async def _receive(child: Process) -> Message:
    assert child.stdout
    line = await child.stdout.readline()
    if not line.endswith(b"\n"):
        raise ChildError(f"its process ended with status {await child.wait()}.")
    return decode(line)


@contextlib.asynccontextmanager
async def _child(job: Job | Question) -> AsyncIterator[Process]:
    child = await _start()
    assert child.stdin
    try:
        child.stdin.write(encode(job))
        yield child
        await child.wait()
    finally:
        with contextlib.suppress(ProcessLookupError):
            child.kill()
        child.stdin.close()
        await child.wait()


async def _start() -> Process:
    try:
        return await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-c", _BOOTSTRAP, *_module_path()),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            limit=_LONGEST_LINE,
            creationflags=_CREATION_FLAGS,
        )
    except OSError as error:
        raise ChildError(f"its process did not start: {error}") from error


def _module_path() -> list[str]:
    """`sys.path` without the working folder, where a student may well have a `wlp4.py`."""
    packages = Path(__file__).resolve().parents[2]
    try:
        working = Path.cwd().resolve()
    except OSError:  # It has been deleted.
        return [entry for entry in sys.path if entry]
    return [entry for entry in sys.path if working == packages or Path(entry).resolve() != working]
