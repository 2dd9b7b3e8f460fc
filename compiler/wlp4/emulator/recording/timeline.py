"""A run that can go forwards and backwards."""

import io
import sys
from collections.abc import Callable, Sequence, Set
from typing import TYPE_CHECKING, BinaryIO, Literal, NamedTuple

from wlp4.backend.program import Program
from wlp4.emulator.console import Sink
from wlp4.emulator.faults import MachineFault
from wlp4.emulator.session import launch
from wlp4.mips.instructions import WORD_MASK, decode

if TYPE_CHECKING:
    from wlp4.emulator.checking.checker import Finding, MemoryChecker

Reason = Literal[
    "steps", "breakpoint", "watch", "halted", "fault", "start", "interrupted", "memory"
]
Interrupted = Callable[[], bool]


class Stop(NamedTuple):
    reason: Reason
    fault: MachineFault | None = None
    address: int | None = None
    """The breakpoint, or the watched word."""
    finding: "Finding | None" = None


class Timeline:
    """`machine` is for reading only. Raises `LaunchError`."""

    def __init__(
        self,
        program: Program,
        args: Sequence[int],
        stdin: BinaryIO,
        stdout: Sink,
        checker: bool = False,
    ) -> None:
        self._program, self._args, self._stdin, self._stdout = program, args, stdin, stdout
        self._is_checking = checker
        self._input = io.BytesIO()
        self._written = self._shown = 0
        self._edits: list[tuple[int, bool, int, int]] = []
        self.machine = launch(program, args, stdin, stdout)
        self.checker: MemoryChecker | None = None
        self._restart()

    def forward(
        self,
        steps: int | None = None,
        breakpoints: Set[int] = frozenset(),
        watches: Set[int] = frozenset(),
        interrupted: Interrupted | None = None,
    ) -> Stop:
        """Execute at least one instruction, and at most `steps`."""
        machine = self.machine
        if machine.halted:
            return Stop("halted")
        for done in range(sys.maxsize if steps is None else steps):
            if done % 1000 == 999 and interrupted and interrupted():
                return Stop("interrupted")
            store = decode(machine.memory[machine.pc // 4]) if watches else None
            address = None
            if store and store.name == "sw":
                address = (machine.registers[store.s] + store.i) & WORD_MASK
            try:
                if not self.checker:
                    machine.run(1)
                elif finding := self.checker.run(1):
                    return Stop("memory", finding=finding)
            except MachineFault as fault:
                return Stop("fault", fault)
            except InterruptedError:
                return Stop("interrupted")
            self._apply_edits()
            if machine.halted:
                return Stop("halted")
            if address in watches:
                return Stop("watch", address=address)
            if machine.pc in breakpoints:
                return Stop("breakpoint", address=machine.pc)
        return Stop("steps")

    def backward(
        self,
        breakpoints: Set[int] = frozenset(),
        watches: Set[int] = frozenset(),
        interrupted: Interrupted | None = None,
    ) -> Stop:
        """Go to the latest earlier stop that `forward` would make, or to the start."""
        last = self.machine.steps - 1
        self._restart()
        step, found = 0, Stop("start")
        while self.machine.steps < last:
            stop = self.forward(last - self.machine.steps, breakpoints, watches)
            if stop.reason in ("breakpoint", "watch"):
                step, found = self.machine.steps, stop
        self.seek(step)
        return found

    def seek(self, step: int) -> None:
        """Go to where `step` instructions have been executed."""
        if step < self.machine.steps:
            self._restart()
        while self.machine.steps < step:
            if self.forward(step - self.machine.steps).reason != "memory":
                break

    def set_word(self, address: int, value: int) -> None:
        self._edit(True, address, value)

    def set_register(self, number: int, value: int) -> None:
        self._edit(False, number, value)

    def read(self, size: int) -> bytes:
        if not (block := self._input.read(size)):
            block = getattr(self._stdin, "read1", self._stdin.read)(size)
            self._input.write(block)
        return block

    def write(self, block: bytes) -> None:
        self._stdout.write(block[self._shown - self._written :])
        self._written += len(block)
        self._shown = max(self._shown, self._written)

    def flush(self) -> None:
        self._stdout.flush()

    def _edit(self, is_word: bool, where: int, value: int) -> None:
        self._edits = [edit for edit in self._edits if edit[0] <= self.machine.steps]
        self._edits.append((self.machine.steps, is_word, where, value & WORD_MASK))
        self._shown = self._written
        self._apply_edits()

    def _apply_edits(self) -> None:
        for step, is_word, where, value in self._edits:
            if step == self.machine.steps and is_word:
                self.machine.write_words(where, [value])
            elif step == self.machine.steps and where:
                self.machine.registers[where] = value

    def _restart(self) -> None:
        self._input.seek(0)
        self._written = 0
        fresh = launch(self._program, self._args, self, self)  # type: ignore[arg-type]
        vars(self.machine).update(vars(fresh))
        self.machine._tiers.machine = self.machine
        if self._is_checking:
            from wlp4.emulator.checking.checker import MemoryChecker

            self.checker = MemoryChecker(self._program, self.machine)
        self._apply_edits()
