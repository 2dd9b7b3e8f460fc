"""Runs to given instructions, in either direction, attending to whatever happens on the way."""

from collections.abc import Callable, Set

from wlp4.backend.program import Program
from wlp4.emulator import explain, explain_assembly
from wlp4.emulator.recording.timeline import Stop, Timeline
from wlp4.mips.instructions import signed
from wlp4_server.debugging.control.breakpoints import Breakpoints
from wlp4_server.debugging.control.events import Event, Stopped

NOWHERE: frozenset[int] = frozenset()


class Travel:
    """One request to move. Whatever cuts it short is raised as `Stopped`."""

    def __init__(
        self,
        program: Program,
        timeline: Timeline,
        breakpoints: Breakpoints | None,
        interrupted: Callable[[], bool] | None = None,
    ) -> None:
        self.program, self.timeline, self.machine = program, timeline, timeline.machine
        self._breakpoints, self._interrupted = breakpoints, interrupted
        self._traps = breakpoints.traps if breakpoints else NOWHERE
        self._watches = breakpoints.watches if breakpoints else NOWHERE

    def forward_to(self, goals: Set[int], stores: Set[int] = NOWHERE) -> None:
        """By at least one instruction, to before one of `goals` or after one of `stores`."""
        traps, watches = self._traps | goals, self._watches | stores
        while True:
            self._pause_if_asked()
            stop = self.timeline.forward(None, traps, watches, self._interrupted)
            self.attend(stop, forwards=True)
            if self._has_arrived(stop, goals, stores):
                return

    def forward_one(self) -> None:
        stop = self.timeline.forward(1, self._traps, self._watches, self._interrupted)
        self.attend(stop, forwards=True)

    def scout(self, steps: int, goals: Set[int], stores: Set[int]) -> Stop:
        """Forwards, leaving the caller to `attend` to the stop or to take the run back."""
        self._pause_if_asked()
        traps, watches = self._traps | goals, self._watches | stores
        return self.timeline.forward(steps, traps, watches, self._interrupted)

    def back_to(self, goals: Set[int], stores: Set[int] = NOWHERE) -> None:
        """To before one of `goals`, or after a store to one of `stores`."""
        traps, watches = self._traps | goals, self._watches | stores
        while True:
            self._pause_if_asked()
            stop = self.timeline.backward(traps, watches, self._interrupted)
            self.attend(stop, forwards=False)
            if self._has_arrived(stop, goals, stores):
                return
            if stop.reason == "start":
                raise Stopped(Event("entry"))

    def back_one(self) -> None:
        if self.machine.steps == 0:
            raise Stopped(Event("entry"))
        self.timeline.seek(self.machine.steps - 1)

    def _has_arrived(self, stop: Stop, goals: Set[int], stores: Set[int]) -> bool:
        return self.machine.pc in goals or (stop.reason == "watch" and stop.address in stores)

    def _pause_if_asked(self) -> None:
        if self._interrupted and self._interrupted():
            raise Stopped(Event("pause"))

    def attend(self, stop: Stop, forwards: bool) -> None:
        machine = self.machine
        if stop.reason == "interrupted":
            raise Stopped(Event("pause"))
        if stop.reason == "halted":
            raise Stopped(Event("exited", return_value=signed(machine.registers[3])))
        if stop.fault is not None:
            why = explain if self.program.is_compiled else explain_assembly
            fault = why.explain_fault(self.program, machine, stop.fault)
            raise Stopped(Event("fault", fault.message, fault=fault))
        if stop.finding is not None:
            raise Stopped(Event("memory", stop.finding.message, finding=stop.finding))
        written = stop.address if stop.reason == "watch" else None
        if self._breakpoints and (
            event := self._breakpoints.reached(machine.steps, machine.pc, written, forwards)
        ):
            raise Stopped(event)
