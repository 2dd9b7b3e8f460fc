"""What the debugger is asked to do, and what comes of it."""

from typing import Literal, NamedTuple

from wlp4.emulator.checking.findings import Finding
from wlp4.emulator.explain import Fault

ByLine = Literal["in", "over", "out", "back"]
ByInstruction = Literal["instruction", "instruction over", "instruction back"]
How = ByLine | ByInstruction | Literal["continue", "reverse-continue"]
BreakpointKind = Literal[
    "breakpoint", "function breakpoint", "instruction breakpoint", "data breakpoint"
]
Reason = BreakpointKind | Literal["entry", "step", "pause", "fault", "memory", "exited"]


class Event(NamedTuple):
    """Why the program has stopped. Going back as far as it can, it stops for "entry"."""

    reason: Reason
    text: str = ""
    breakpoints: tuple[int, ...] = ()
    """The ids of those that were hit."""
    fault: Fault | None = None
    finding: Finding | None = None
    return_value: int | None = None


class Stopped(Exception):  # noqa: N818
    """Ends a movement short of its goal."""

    def __init__(self, event: Event) -> None:
        super().__init__(event)
        self.event = event
