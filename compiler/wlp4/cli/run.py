"""`wlp4 run`."""

import argparse
import sys

from wlp4.backend.driver import compile_program
from wlp4.backend.program import Program
from wlp4.cli.arguments import command_parser, integer
from wlp4.cli.compiling import add_compiler_arguments, compile_source
from wlp4.cli.excerpts import heading, source_line
from wlp4.cli.sources import STANDARD_STREAM, Source, read_source
from wlp4.cli.status import CommandError, Status
from wlp4.cli.terminal import counted, say, write_bytes
from wlp4.emulator.explain import Fault
from wlp4.emulator.session import INT_RANGE, LaunchError, Outcome, run_program
from wlp4.mips.instructions import WORD_SIZE
from wlp4.text.buffer import Buffer

_STATUSES = {"ok": Status.DONE, "fault": Status.FAULT, "limit": Status.STEP_LIMIT}
_STACK_ENDS_SHOWN = 10


def run_command(argv: list[str]) -> Status:
    options = _parse(argv)
    source = read_source(options.file)
    can_ask = sys.stdin.isatty() and options.file != STANDARD_STREAM
    program = compile_source(
        source,
        lambda document: compile_program(document, options.heap),
        _confirm if can_ask and sys.stderr.isatty() else None,
    )
    args = options.integers or (_ask(program) if can_ask else _no_integers(program))
    output = _Output()
    try:
        outcome = run_program(program, args, sys.stdin.buffer, output, options.max_steps)
    except LaunchError as error:
        raise CommandError(f"{source.name}: {error}") from None
    finally:
        output.end_line_on_screen()
    if options.stats:
        _print_stats(program, outcome)
    if outcome.fault is None:
        say(f"wain returned {outcome.return_value}")
    else:
        _print_stop(source, "fault" if outcome.status == "fault" else "step limit", outcome.fault)
    return _STATUSES[outcome.status]


def _parse(argv: list[str]) -> argparse.Namespace:
    parser = command_parser(
        "run",
        "Compile a WLP4 program and run it in the MIPS emulator. Standard input and\n"
        "output are the program's; what wain returns goes to standard error.",
        "gcd.wlp4 84 36",
        "sort.wlp4 3 -1 2 --stats",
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
        "--max-steps",
        type=lambda text: integer(text, range(2**63 - 1)),
        metavar="N",
        help="stop after N instructions; the default is no limit",
    )
    parser.add_argument("--stats", action="store_true", help="show the steps run and the code size")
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


class _Output:
    """Standard output, remembering whether the program has left a line unfinished."""

    def __init__(self) -> None:
        self._in_mid_line = False

    def write(self, block: bytes) -> None:
        self._in_mid_line = not block.endswith(b"\n")
        write_bytes(block)

    def flush(self) -> None:
        sys.stdout.buffer.flush()

    def end_line_on_screen(self) -> None:
        """The newline goes to stderr: stdout is the program's, byte for byte."""
        if self._in_mid_line and sys.stdout.isatty() and sys.stderr.isatty():
            say("")


def _print_stats(program: Program, outcome: Outcome) -> None:
    size, own = WORD_SIZE * len(program.words), program.runtime_start
    say(f"steps: {outcome.steps}")
    say(f"code size: {size} bytes ({own} of the program, {size - own} of the runtime)")


def _print_stop(source: Source, kind: str, fault: Fault) -> None:
    place = source.name if fault.line is None else f"{source.name}:{fault.line}"
    print(heading(place, kind, fault.message, sys.stderr), file=sys.stderr)
    if fault.line is not None:
        print(source_line(Buffer(source.file.text), fault.line - 1, sys.stderr), file=sys.stderr)
    entries = [
        f"  {'called from' if index else 'in'} {procedure} at {source.name}:{line}"
        + (f" ({calls:,} times)" if calls > 1 else "")
        for index, (procedure, line, calls) in enumerate(fault.stack)
    ]
    middle = slice(_STACK_ENDS_SHOWN, -_STACK_ENDS_SHOWN)
    if len(entries[middle]) > 1:
        calls = sum(entry.calls for entry in fault.stack[middle])
        entries[middle] = [f"  ... {counted(calls, 'more call')} ..."]
    for entry in entries:
        say(entry)
