"""`wlp4 run`."""

import argparse
import sys
from dataclasses import replace
from typing import BinaryIO, cast

from wlp4.backend.driver import compile_program
from wlp4.backend.program import Program
from wlp4.cli.arguments import command_parser, integer
from wlp4.cli.compiling import add_compiler_arguments, compile_source, optimiser_progress
from wlp4.cli.excerpts import heading, source_line
from wlp4.cli.measurements import print_profile, print_stats
from wlp4.cli.programs import ProgramFile, load_program, read_program_file
from wlp4.cli.running import STATUSES, Streams, add_step_limit
from wlp4.cli.sources import STANDARD_STREAM
from wlp4.cli.status import CommandError, Status
from wlp4.cli.terminal import counted, say
from wlp4.emulator.checking.findings import Finding
from wlp4.emulator.explain import Fault
from wlp4.emulator.session import INT_RANGE, LaunchError, launch
from wlp4.text.buffer import Buffer

_STACK_ENDS_SHOWN = 10


def run_command(argv: list[str]) -> Status:
    options = _parse(argv)
    file = read_program_file(options.file)
    if options.check_memory:
        _require_checkable(file, options)
    can_ask = sys.stdin.isatty() and options.file != STANDARD_STREAM
    args = options.integers
    if file.kind == "wlp4":
        program = _compile(file, options, can_ask)
        args = args or (_ask(program) if can_ask else _no_integers(program))
    else:
        program = replace(
            load_program(file, options.heap, gc=options.gc), takes_array=options.array
        )
        if options.gc and not program.heap_size:
            say(f"wlp4: note: --gc does nothing, since {file.name} is given no heap by our runtime")
    streams = Streams(sys.stdin.buffer)
    counting = options.stats or options.profile
    try:
        machine = launch(program, args, cast(BinaryIO, streams), streams, counting=counting)
    except LaunchError as error:
        raise CommandError(f"{file.name}: {error}") from None
    outcome = streams.run(program, machine, options.max_steps, options.check_memory)
    if options.profile:
        print_profile(file, program, machine)
    if options.stats:
        print_stats(program, machine, gc=options.gc)
    if outcome.fault is None:
        _print_leaks(file, outcome.leaks)
        say(f"wain returned {outcome.return_value}")
    elif outcome.finding:
        _print_stop(file, "memory error", outcome.fault)
        _print_notes(file, Buffer(file.source().file.text), outcome.finding)
    else:
        _print_stop(file, "fault" if outcome.status == "fault" else "step limit", outcome.fault)
    return STATUSES[outcome.status]


def _require_checkable(file: ProgramFile, options: argparse.Namespace) -> None:
    if file.kind != "wlp4":
        raise CommandError(
            f"--check-memory needs WLP4 source: {file.name} does not say what its variables are"
        )
    if options.level != "O0":
        raise CommandError("--check-memory needs -O0: the optimiser removes variables and accesses")
    if options.gc:
        raise CommandError(
            "--check-memory cannot go with --gc, which frees blocks without `delete`"
        )


def _compile(file: ProgramFile, options: argparse.Namespace, can_ask: bool) -> Program:
    if options.gc and options.level != "O0":
        raise CommandError("--gc needs -O0: optimised code may hide a pointer from the collector")
    with optimiser_progress(file.name) as show:
        program = compile_source(
            file.source(),
            lambda document: compile_program(
                document, options.heap, options.level, options.gc, show
            ),
            _confirm if can_ask and sys.stderr.isatty() else None,
        )
    if options.array and not program.takes_array:
        raise CommandError(f"{file.name}: wain takes two integers, so --array does not apply")
    return program


def _parse(argv: list[str]) -> argparse.Namespace:
    parser = command_parser(
        "run",
        "Run WLP4, assembly, MERL or machine code in the MIPS emulator. Standard input\n"
        "and output are the program's; what wain returns, or $3, goes to standard error.",
        "gcd.wlp4 84 36",
        "sort.wlp4 3 -1 2 --stats",
        "sum.asm 3 4 --array",
    )
    add_compiler_arguments(parser)
    parser.add_argument(
        "integers",
        nargs="*",
        default=[],
        type=lambda text: integer(text, INT_RANGE),
        metavar="INT",
        help="wain's two arguments, or the elements of its array",
    )
    parser.add_argument(
        "--array",
        action="store_true",
        help="give assembly or machine code the integers as an array",
    )
    parser.add_argument("--gc", action="store_true", help="collect garbage when the heap is full")
    parser.add_argument(
        "--check-memory",
        action="store_true",
        help="stop at the first misuse of memory, and list leaks",
    )
    add_step_limit(parser)
    parser.add_argument(
        "--stats", action="store_true", help="show the steps, code size and memory used"
    )
    parser.add_argument(
        "--profile", action="store_true", help="show the steps by procedure and by line"
    )
    return parser.parse_intermixed_args(argv)


def _ask(program: Program) -> list[int]:
    if program.takes_array:
        return _prompt("Enter the elements of wain's array, on one line: ")
    answers: list[int] = []
    while len(answers) < 2:
        answers += _prompt(f"Enter wain's {'second' if answers else 'first'} integer: ")
    return answers


def _prompt(question: str) -> list[int]:
    """Ask until the answer is a line of integers."""
    while True:
        answer = _answer_to(question)
        if not answer:
            raise CommandError("the input ended before wain had its arguments")
        try:
            return [integer(word, INT_RANGE) for word in answer.split()]
        except argparse.ArgumentTypeError as error:
            say(str(error))


def _confirm(question: str) -> bool:
    return _answer_to(f"{question} [y/N] ").strip().lower() in ("y", "yes")


def _answer_to(question: str) -> str:
    """A line; empty if the input has ended."""
    print(question, end="", file=sys.stderr, flush=True)
    # The binary stream, since a text stream would read ahead into the program's own input.
    answer = sys.stdin.buffer.readline().decode(errors="replace")
    if not answer:
        say("")
    return answer


def _no_integers(program: Program) -> list[int]:
    if not program.takes_array:
        raise CommandError("wain expects two integers, as in `wlp4 run FILE 3 4`")
    say("wlp4: note: wain's array is empty; to fill it, use `wlp4 run FILE 3 1 2`")
    return []


def _print_leaks(file: ProgramFile, leaks: tuple[Finding, ...]) -> None:
    if leaks:
        buffer = Buffer(file.source().file.text)
        for leak in leaks:
            _print_line(file, buffer, leak.line, "warning", leak.message)
            _print_notes(file, buffer, leak)


def _print_notes(file: ProgramFile, buffer: Buffer, finding: Finding) -> None:
    for line, text in finding.notes:
        _print_line(file, buffer, line, "note", text)


def _print_line(file: ProgramFile, buffer: Buffer, line: int, kind: str, message: str) -> None:
    print(heading(f"{file.name}:{line}", kind, message, sys.stderr), file=sys.stderr)
    print(source_line(buffer, line - 1, sys.stderr), file=sys.stderr)


def _print_stop(file: ProgramFile, kind: str, fault: Fault) -> None:
    if fault.line is None:
        print(heading(file.name, kind, fault.message, sys.stderr), file=sys.stderr)
    else:
        _print_line(file, Buffer(file.source().file.text), fault.line, kind, fault.message)
    entries = [
        f"  {'called from' if index else 'in'} {procedure} at {file.name}:{line}"
        + (f" ({calls:,} times)" if calls > 1 else "")
        for index, (procedure, line, calls) in enumerate(fault.stack)
    ]
    middle = slice(_STACK_ENDS_SHOWN, -_STACK_ENDS_SHOWN)
    if len(entries[middle]) > 1:
        calls = sum(entry.calls for entry in fault.stack[middle])
        entries[middle] = [f"  ... {counted(calls, 'more call')} ..."]
    for entry in entries:
        say(entry)
