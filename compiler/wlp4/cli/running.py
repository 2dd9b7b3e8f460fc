"""What `run` and `emu` share while a program runs: its output, step limit and exit status."""

import argparse
import sys

from wlp4.cli.arguments import integer
from wlp4.cli.status import Status
from wlp4.cli.terminal import say, write_bytes

STATUSES = {"ok": Status.DONE, "fault": Status.FAULT, "limit": Status.STEP_LIMIT}


def add_step_limit(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--max-steps",
        type=lambda text: integer(text, range(2**63 - 1)),
        metavar="N",
        help="stop after N instructions; the default is no limit",
    )


class Output:
    """Standard output, remembering whether the program has left a line unfinished."""

    def __init__(self) -> None:
        self._in_mid_line = False

    def write(self, block: bytes) -> None:
        self._in_mid_line = not block.endswith(b"\n")
        write_bytes(block)

    def flush(self) -> None:
        sys.stdout.buffer.flush()

    def end_line_on_screen(self) -> None:
        """The newline goes to stderr: stdout is the program's, byte for byte."""
        if self._in_mid_line and sys.stdout.isatty() and sys.stderr.isatty():
            say("")
