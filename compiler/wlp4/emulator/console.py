"""A program's standard input and output, moved in blocks rather than byte by byte."""

from typing import BinaryIO, Protocol

END_OF_INPUT = 0xFFFFFFFF
_BLOCK_SIZE = 64 * 1024


class Sink(Protocol):
    """The part of a binary stream that output needs."""

    def write(self, block: bytes, /) -> object: ...

    def flush(self) -> object: ...


class Console:
    """With no `stdin` the input is empty. With no `stdout` the output stays in `output`."""

    def __init__(self, stdin: BinaryIO | None, stdout: Sink | None) -> None:
        self.output = bytearray()
        self._stdin = stdin
        self._stdout = stdout
        self._unread = iter(b"")

    def read_byte(self) -> int:
        """The next byte, or -1 as a word. Output is shown before any wait: it may be a prompt."""
        byte = next(self._unread, None)
        if byte is not None:
            return byte
        if self._stdin is None:
            return END_OF_INPUT
        self.flush()
        # read1 returns what has arrived, where a buffered read would wait for a whole block.
        block: bytes = getattr(self._stdin, "read1", self._stdin.read)(_BLOCK_SIZE)
        if not block:
            self._stdin = None  # As in C, the end is final, even on a terminal.
        self._unread = iter(block)
        return next(self._unread, END_OF_INPUT)

    def flush(self) -> None:
        if self.output and self._stdout is not None:
            block = bytes(self.output)
            self.output.clear()
            self._stdout.write(block)
            self._stdout.flush()
