"""What `run` and `build` share: taking one program up to the compiler."""

import argparse
import sys
from collections.abc import Callable
from typing import TypeVar

from wlp4.backend.driver import CompileError
from wlp4.backend.runtime import DEFAULT_HEAP, MAX_HEAP
from wlp4.cli.arguments import integer
from wlp4.cli.excerpts import print_diagnostics
from wlp4.cli.sources import Source
from wlp4.cli.status import CommandError, Status
from wlp4.cli.terminal import counted
from wlp4.semantics.document import Document

T = TypeVar("T")


def add_compiler_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a WLP4 program, or - for stdin")
    parser.add_argument(
        "-O", choices=["0"], default="0", metavar="LEVEL", help="-O0: do not optimise (the default)"
    )
    parser.add_argument(
        "--heap",
        type=lambda text: integer(text, range(MAX_HEAP + 1)),
        default=DEFAULT_HEAP,
        metavar="BYTES",
        help="the room for `new`; the default is %(default)s, and the course's is 4096",
    )


def compile_source(source: Source, compiler: Callable[[Document], T]) -> T:
    """Show the diagnostics on stderr and, unless there is an error among them, compile."""
    document = Document(source.file.text)
    diagnostics = document.diagnostics()
    print_diagnostics(source.name, document.buffer, diagnostics, sys.stderr)
    errors = sum(diagnostic.severity == "error" for diagnostic in diagnostics)
    if errors:
        raise CommandError(f"{source.name} has {counted(errors, 'error')}", Status.INVALID_INPUT)
    try:
        return compiler(document)
    except CompileError as error:
        raise CommandError(f"{source.name}: {error}", Status.INVALID_INPUT) from None
