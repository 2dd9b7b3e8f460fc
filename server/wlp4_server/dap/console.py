"""The program's input and output, in the editor's debug console."""

import codecs
from collections.abc import Callable

from wlp4_server.dap.connection import Connection

END_OF_INPUT = "^D"
_MOST_SHOWN = 1 << 20
_TAIL = 1 << 10
_MOST_LOGGED = 10_000


class Output:
    """Sent as it comes. Of a flood, the editor gets the start, and at the next stop the end."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")
        self._written = self._logged = 0
        self._tail = b""
        self._is_mid_line = False

    def write(self, block: bytes) -> None:
        room = _MOST_SHOWN - self._written
        self._written += len(block)
        if room > 0:
            self._show(block[:room])
        if self._written > _MOST_SHOWN:
            if room >= 0:
                self.say("The output is too long to show. Pause the program to see its end.")
            self._tail = (self._tail + block[max(room, 0) :])[-_TAIL:]

    def flush(self) -> None:
        """Every write is sent at once."""

    def catch_up(self, final: bool = False) -> None:
        """The program has stopped, so show the end of any flood, and start counting afresh."""
        if (left_out := self._written - _MOST_SHOWN - len(self._tail)) > 0:
            self.say(f"({left_out:,} bytes of output left out)")
            self._decoder.reset()
        self._show(self._tail, final)
        self._written, self._logged, self._tail = 0, 0, b""

    def log(self, message: str) -> None:
        self._logged += 1
        if self._logged <= _MOST_LOGGED:
            self.say(message)
        elif self._logged == _MOST_LOGGED + 1:
            self.say("Further log messages are left out until the program stops.")

    def say(self, text: str, category: str = "console", **place: object) -> None:
        """The debugger's own words, which start on a line of their own."""
        start = "\n" if self._is_mid_line else ""
        self._is_mid_line = False
        self._connection.event("output", category=category, output=f"{start}{text}\n", **place)

    def _show(self, block: bytes, final: bool = False) -> None:
        if text := self._decoder.decode(block, final):
            self._is_mid_line = not text.endswith("\n")
            self._connection.event("output", category="stdout", output=text)


class Input:
    """The text given at launch, or else the lines typed in the console.

    `wait` serves one request, and says whether the program should stop waiting.
    """

    def __init__(self, given: str | None, output: Output, wait: Callable[[], bool]) -> None:
        self._unread = bytearray(_as_bytes(given or ""))
        self.has_ended = given is not None
        self.has_hinted = False
        self._output = output
        self._wait = wait

    def enter(self, line: str) -> None:
        self.has_ended = line.endswith(END_OF_INPUT)
        self._unread += _as_bytes(
            line.removesuffix(END_OF_INPUT) if self.has_ended else f"{line}\n"
        )

    def read(self, size: int) -> bytes:
        while not self._unread and not self.has_ended:
            self._hint()
            if self._wait():
                raise InterruptedError
        block = bytes(self._unread[:size])
        del self._unread[:size]
        return block

    def _hint(self) -> None:
        if not self.has_hinted:
            self.has_hinted = True
            self._output.catch_up()
            self._output.say(
                "The program is waiting for input. "
                f"Type a line in this console, or {END_OF_INPUT} to end the input."
            )


def _as_bytes(text: str) -> bytes:
    return text.encode(errors="replace")  # JSON can carry half of a surrogate pair.
