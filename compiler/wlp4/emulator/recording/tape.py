"""Input and output for a program that may run the same steps again."""

from typing import BinaryIO

from wlp4.emulator.console import Sink, read_block


class Tape:
    """Both of a machine's streams. It reads each block of input, and shows each byte, only once."""

    def __init__(self, stdin: BinaryIO, stdout: Sink) -> None:
        self._stdin, self._stdout = stdin, stdout
        self._blocks: list[bytes] = []
        self._shown = 0
        self.blocks_read = 0
        self.bytes_written = 0

    def read1(self, _size: int, /) -> bytes:
        if self.blocks_read == len(self._blocks):
            self._blocks.append(read_block(self._stdin))
        self.blocks_read += 1
        return self._blocks[self.blocks_read - 1]

    def write(self, block: bytes, /) -> None:
        unseen = block[self._shown - self.bytes_written :]
        self.bytes_written += len(block)
        if unseen:
            self._shown = self.bytes_written
            self._stdout.write(unseen)

    def flush(self) -> None:
        self._stdout.flush()

    def drop_future(self) -> None:
        """Output from here on is new. Input that has been given is still there to be read."""
        self._shown = self.bytes_written
