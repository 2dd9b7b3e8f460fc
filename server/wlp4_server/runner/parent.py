"""Starts the child, and listens to it."""

import asyncio
import contextlib
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

from wlp4_server.runner.messages import Finished, Job, Output, Progress, decode, encode

# The child takes our module path before it imports anything, so it finds the packages where we
# did, even in a bundle. -P keeps the working folder off the path until then.
_BOOTSTRAP = (
    "import sys; sys.path[:] = sys.argv[1:]; import wlp4_server.runner.child as c; c.main()"
)
_LONGEST_LINE = 64 * 1024 * 1024

if sys.platform == "win32":
    _CREATION_FLAGS = subprocess.CREATE_NO_WINDOW
else:
    _CREATION_FLAGS = 0


class ChildError(Exception):
    """The child ended without saying how the run went."""


async def run_in_child(job: Job, listener: Callable[[Output | Progress], None]) -> Finished:
    """Run `job` to its end. Cancelling this kills the child."""
    child = await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-c", _BOOTSTRAP, *_module_path()),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        limit=_LONGEST_LINE,
        creationflags=_CREATION_FLAGS,
    )
    assert child.stdin and child.stdout
    try:
        child.stdin.write(encode(job))
        while (line := await child.stdout.readline()).endswith(b"\n"):
            match decode(line):
                case Finished() as finished:
                    await child.wait()
                    return finished
                case Output() | Progress() as event:
                    listener(event)
        raise ChildError(f"The emulator's process ended with status {await child.wait()}.")
    finally:
        with contextlib.suppress(ProcessLookupError):
            child.kill()
        child.stdin.close()
        await child.wait()


def _module_path() -> list[str]:
    """`sys.path` without the working folder, where a student may well have a `wlp4.py`."""
    packages = Path(__file__).resolve().parents[2]
    try:
        working = Path.cwd().resolve()
    except OSError:  # It has been deleted.
        return [entry for entry in sys.path if entry]
    return [entry for entry in sys.path if working == packages or Path(entry).resolve() != working]
