"""Says why and where a program stopped, in terms of its source."""

from collections import Counter
from itertools import groupby
from typing import NamedTuple

from wlp4.backend.call_stack import walk_stack
from wlp4.backend.program import Program
from wlp4.emulator.faults import Cause, MachineFault
from wlp4.emulator.machine import Machine
from wlp4.mips.instructions import WORD_SIZE, signed

_NULL = 1


class StackEntry(NamedTuple):
    """`calls` calls of one procedure, each stopped at `line`. More than one is recursion."""

    procedure: str
    line: int
    calls: int = 1


class Fault(NamedTuple):
    message: str
    line: int | None
    """Counted from 1. None without source, or if all record of the place is overwritten."""
    stack: tuple[StackEntry, ...]
    """From the innermost call out to `wain`. Empty for assembly and machine code."""


def explain_fault(program: Program, machine: Machine, fault: MachineFault) -> Fault:
    stack, runtime_routine = _call_stack(program, machine)
    if fault.cause is Cause.STACK_OVERFLOW:
        message = _stack_overflow(stack)
    elif runtime_routine is not None:
        message = fault_in_runtime(runtime_routine)
    elif fault.cause in (Cause.LOAD, Cause.STORE):
        message = _bad_access(fault)
    elif fault.cause is Cause.DIVISION_BY_ZERO:
        message = "division by zero"
    else:
        message = (
            "the program's code or a return address has been overwritten, probably by an earlier "
            f"write outside an array ({fault})"
        )
    return Fault(message, stack[0].line if stack else None, stack)


def explain_limit(program: Program, machine: Machine) -> Fault:
    stack, _ = _call_stack(program, machine)
    message = f"the program was still running after {machine.steps:,} steps"
    return Fault(message, stack[0].line if stack else None, stack)


def _bad_access(fault: MachineFault) -> str:
    access = "read" if fault.cause is Cause.LOAD else "write"
    # Pointers move by whole words, so only one that came from NULL can be unaligned.
    offset, misalignment = divmod(signed(fault.word - _NULL), WORD_SIZE)
    if misalignment:
        return f"wild pointer: a {access} at address {fault.word:#010x}, where there is no variable"
    pointer = "NULL" if offset == 0 else f"NULL {'+' if offset > 0 else '-'} {abs(offset)}"
    return f"NULL dereferenced: a {access} through a pointer that is {pointer}"


def _stack_overflow(stack: tuple[StackEntry, ...]) -> str:
    calls: Counter[str] = Counter()
    for entry in stack:
        calls[entry.procedure] += entry.calls
    for procedure, depth in calls.most_common(1):
        if depth > 1:
            return f"stack overflow: `{procedure}` is {depth:,} calls deep; does its recursion end?"
    return "stack overflow: there is no room left for this call"


def fault_in_runtime(routine: str) -> str:
    damage = "an earlier write outside a block, or an earlier bad `delete`, has damaged"
    if routine == "delete":
        return (
            "`delete` failed: the pointer did not come from `new`, or was deleted already, "
            f"or {damage} the heap"
        )
    if routine == "new":
        return f"`new` failed: {damage} the heap"
    return f"the runtime failed: {damage} it"


def _call_stack(program: Program, machine: Machine) -> tuple[tuple[StackEntry, ...], str | None]:
    """The WLP4 calls in progress, and the routine of the runtime that is running, if any."""
    memory = machine.memory
    frames = walk_stack(program, machine.pc, machine.registers, lambda at: memory[at // WORD_SIZE])
    stack: list[StackEntry] = []
    runtime_routine = None
    for routine, calls in groupby(frames, key=lambda frame: frame.routine):
        lines = (frame.line for frame in calls if frame.line is not None)
        if routine.is_runtime:
            runtime_routine = routine.name
            continue
        if not stack:
            stack.append(StackEntry(routine.name, next(lines)))
        # WLP4 has no mutual recursion, so this folds any stack to one entry for each call site.
        stack += (StackEntry(routine.name, line, n) for line, n in Counter(lines).items())
    return tuple(stack), runtime_routine
