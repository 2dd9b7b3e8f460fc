"""One program being debugged. Lines count from 1."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import BinaryIO

from wlp4.backend.call_stack import Frame, walk_stack
from wlp4.backend.registers import RETURN_ADDRESS, STACK
from wlp4.backend.runtime import DEFAULT_HEAP
from wlp4.emulator.console import Sink
from wlp4.emulator.recording.timeline import Timeline
from wlp4.emulator.session import LaunchError
from wlp4.mips.instructions import MEMORY_SIZE, WORD_SIZE
from wlp4_server.debugging.control import stepping
from wlp4_server.debugging.control.assembly_stack import AssemblyStack
from wlp4_server.debugging.control.breakpoints import Breakpoint, Breakpoints, Request
from wlp4_server.debugging.control.code_map import entries_by_line, map_code
from wlp4_server.debugging.control.events import Event, How, Stopped
from wlp4_server.debugging.control.lifetimes import lifetime_test
from wlp4_server.debugging.control.loading import LaunchFailed, load
from wlp4_server.debugging.control.travel import NOWHERE, Travel
from wlp4_server.debugging.inspection.inspector import Inspector

Interrupted = Callable[[], bool] | None


class Debugger:
    """Loads the file at `path`, or `text` in its place. Raises `LaunchFailed`.

    Set breakpoints, then `start`, then `resume`. `log` is given each log message, with no newline.
    Each `set_..._breakpoints` replaces all of its kind, and answers in the order of its requests.
    """

    def __init__(
        self,
        path: str,
        args: Sequence[int],
        stdin: BinaryIO,
        stdout: Sink,
        *,
        log: Callable[[str], None] = lambda message: None,
        text: str | None = None,
        array: bool = False,
        heap: int = DEFAULT_HEAP,
        check_memory: bool = False,
    ) -> None:
        self.program, self.document = load(path, text, array, heap)
        try:
            self.timeline = Timeline(self.program, args, stdin, stdout, check_memory)
        except LaunchError as error:
            raise LaunchFailed(str(error)) from None
        self._code = map_code(self.program, self.document)
        self._entries_by_line = entries_by_line(self._code)
        self.lines_with_code = list(self._entries_by_line)
        self._assembly_stack = None if self.document else AssemblyStack(self.program, self._code)
        self.inspector = Inspector(self.timeline, self.program, args)
        self._breakpoints = Breakpoints(self.inspector, self._innermost_procedure, log)
        self._latest_frame: tuple[tuple[int, int, int], Frame | None] | None = None
        self._entry_step = 0
        self._trail: list[int] = []
        """The steps that the latest unbroken series of steps by line set out from."""

    def start(self, stop_on_entry: bool = False, interrupted: Interrupted = None) -> Event:
        """Run to the first statement and, unless asked to stop there, on from it."""
        machine = self.timeline.machine
        try:
            if self.document:
                Travel(self.program, self.timeline, None).forward_to({self._code.functions["wain"]})
        except Stopped as stopped:
            return stopped.event
        self._entry_step = machine.steps
        event = self._breakpoints.reached(machine.steps, machine.pc, None, forwards=True)
        if stop_on_entry:
            return Event("entry")
        return event or self.resume("continue", interrupted)

    def resume(self, how: How, interrupted: Interrupted = None) -> Event:
        """Move until something stops the program. `interrupted` is asked often whether to pause."""
        origin = self.timeline.machine.steps
        if how == "back" and self._trail:
            self.timeline.seek(self._trail.pop())
            return Event("step")
        self._breakpoints.forget_hits_after(origin)
        attended = None if how == "back" else self._breakpoints
        try:
            self._move(how, Travel(self.program, self.timeline, attended, interrupted))
            event = Event("step")
        except Stopped as stopped:
            event = stopped.event
        if how in ("back", "reverse-continue") and self.timeline.machine.steps < self._entry_step:
            self.timeline.seek(min(origin, self._entry_step))
            event = Event("entry")
        if how not in ("in", "over"):
            self._trail.clear()
        elif self.timeline.machine.steps > origin and origin not in self._trail[-1:]:
            self._trail.append(origin)
        return event

    def frames(self) -> Iterator[Frame]:
        """From the innermost out, found only as they are asked for."""
        machine = self.timeline.machine
        if self._assembly_stack:
            yield from self._assembly_stack.walk(machine)
            return
        for frame in walk_stack(
            self.program, machine.pc, machine.registers, lambda at: machine.memory[at // WORD_SIZE]
        ):
            line = self._code.entries.get(frame.address, frame.line)
            yield frame if line == frame.line else frame._replace(line=line)

    def set_line_breakpoints(self, requests: Iterable[Request]) -> list[Breakpoint]:
        return self._breakpoints.replace("breakpoint", requests, self._place_on_line)

    def set_function_breakpoints(self, requests: Iterable[Request]) -> list[Breakpoint]:
        return self._breakpoints.replace("function breakpoint", requests, self._place_on_function)

    def set_instruction_breakpoints(self, requests: Iterable[Request]) -> list[Breakpoint]:
        return self._breakpoints.replace("instruction breakpoint", requests, self._place_on_word)

    def set_data_breakpoints(self, requests: Iterable[Request]) -> list[Breakpoint]:
        """Each stops after a store to the word at its address."""
        return self._breakpoints.replace("data breakpoint", requests, self._place_on_word)

    def _innermost_procedure(self) -> Frame | None:
        """A condition asks at every pass, so what the walk finds at an instruction is kept."""
        machine = self.timeline.machine
        place = machine.pc, machine.registers[STACK], machine.registers[RETURN_ADDRESS]
        if self._latest_frame is None or self._latest_frame[0] != place:
            frames = self.frames() if self.document else ()
            frame = next((each for each in frames if not each.routine.is_runtime), None)
            self._latest_frame = place, frame
        return self._latest_frame[1]

    def _move(self, how: How, travel: Travel) -> None:
        match how:
            case "continue":
                travel.forward_to(NOWHERE)
            case "in":
                stepping.step_in(travel, self._code)
            case "over":
                stepping.step_over(travel, self._code)
            case "out":
                stepping.step_out(travel, self._code)
            case "instruction":
                travel.forward_one()
            case "back":
                stepping.step_back(travel, self._code)
            case "instruction back":
                travel.back_one()
            case "reverse-continue":
                travel.back_to(NOWHERE)

    def _place_on_line(self, point: Breakpoint) -> None:
        asked = int(point.request.where)
        index = bisect_left(self.lines_with_code, self._code.statement_lines.get(asked, asked))
        if index == len(self.lines_with_code):
            point.message = f"there is no code on or after line {asked}"
        else:
            point.line = self.lines_with_code[index]
            point.addresses = self._entries_by_line[point.line]

    def _place_on_function(self, point: Breakpoint) -> None:
        name = str(point.request.where).strip()
        if (address := self._code.functions.get(name)) is None:
            point.message = f"there is no {'procedure' if self.document else 'label'} `{name}`"
            return
        point.addresses, point.line = frozenset({address}), self._code.entries.get(address)
        if self.document:
            point.applies = self._has_just_been_called

    def _has_just_been_called(self) -> bool:
        """A procedure may start with a loop, which jumps back to its first statement."""
        machine = self.timeline.machine
        routine, jump = self.program.routine_at(machine.pc), machine.last_jump
        is_loop = routine is not None and machine.pc <= jump < routine.end
        return not is_loop or jump in self._code.calls

    def _place_on_word(self, point: Breakpoint) -> None:
        address = int(point.request.where)
        if address % WORD_SIZE or not 0 <= address < MEMORY_SIZE:
            point.message = f"{address:#x} is not the address of a word of memory"
            return
        point.addresses = frozenset({address})
        if point.kind == "instruction breakpoint":
            point.line = self.program.line_at(address)
        elif self.document:
            machine = self.timeline.machine
            point.applies = lifetime_test(address, self.program, self._code, machine, self.frames)
