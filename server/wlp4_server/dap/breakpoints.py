"""The breakpoints that the editor wants. They may come before a launch, and outlive a restart."""

from itertools import count
from typing import NamedTuple

from wlp4_server.dap.arguments import Json
from wlp4_server.dap.connection import present
from wlp4_server.dap.coordinates import Coordinates, is_same_file
from wlp4_server.dap.run import Run
from wlp4_server.debugging.control.breakpoints import Request
from wlp4_server.debugging.control.events import BreakpointKind


class Group(NamedTuple):
    """What one request replaces."""

    kind: BreakpointKind
    file: str | None = None


class WantedBreakpoints:
    def __init__(self) -> None:
        self.ids: dict[int, int] = {}
        """The editor's id for each of the debugger's."""
        self._groups: dict[Group, dict[int, Request]] = {}
        self._told: dict[int, Json] = {}
        self._numbers = count(1)

    def replace(
        self, group: Group, requests: list[Request], run: Run | None, coordinates: Coordinates
    ) -> list[Json]:
        old = {request: number for number, request in self._groups.get(group, {}).items()}
        self._groups[group] = {old.pop(each, 0) or next(self._numbers): each for each in requests}
        placed = self._place(group, run, coordinates)
        self._told |= {each["id"]: each for each in placed}
        return placed

    def move_to(self, run: Run, coordinates: Coordinates) -> list[Json]:
        """Set them all in a new run. Returns those that are not as the editor was last told."""
        self.ids = {}
        placed = [each for group in self._groups for each in self._place(group, run, coordinates)]
        changed = [each for each in placed if each != self._told[each["id"]]]
        self._told = {each["id"]: each for each in placed}
        return changed

    def _place(self, group: Group, run: Run | None, coordinates: Coordinates) -> list[Json]:
        wanted = self._groups[group]

        def unverified(number: int, message: str | None, reason: str = "failed") -> Json:
            # Without a line, nvim-dap cannot tell which of a file's breakpoints is meant.
            line = coordinates.line(int(wanted[number].where)) if group.file else None
            return present(id=number, verified=False, line=line, message=message, reason=reason)

        if run is None:
            return [unverified(each, "The program is not loaded.", "pending") for each in wanted]
        if not run.is_debugged:
            return [unverified(each, "The program is run without debugging.") for each in wanted]
        if group.file and not is_same_file(group.file, run.path):
            return [unverified(each, "Another file is being debugged.") for each in wanted]
        place = {
            "breakpoint": run.debugger.set_line_breakpoints,
            "function breakpoint": run.debugger.set_function_breakpoints,
            "instruction breakpoint": run.debugger.set_instruction_breakpoints,
            "data breakpoint": run.debugger.set_data_breakpoints,
        }[group.kind]
        placed, file = [], coordinates.source(run.path)
        for number, point in zip(wanted, place(wanted.values()), strict=True):
            self.ids[point.id] = number
            source = file if point.line else None
            line = coordinates.line(point.line)
            placed.append(
                present(id=number, verified=True, source=source, line=line)
                if point.verified
                else unverified(number, point.message)
            )
        return placed
