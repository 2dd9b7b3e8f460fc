"""`wlp4 check`."""

import sys

from wlp4.api import Problem, problems_of
from wlp4.cli.arguments import command_parser
from wlp4.cli.excerpts import print_diagnostics
from wlp4.cli.sources import expand, read_source
from wlp4.cli.status import CommandError, Status
from wlp4.cli.terminal import counted, say
from wlp4.semantics.document import Document
from wlp4.text.diagnostics import has_errors


def check(argv: list[str]) -> Status:
    parser = command_parser(
        "check",
        "Report the errors in WLP4 programs, on standard output.",
        "gcd.wlp4",
        "submissions --format json",
    )
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="a program, a folder of them, or - for stdin"
    )
    parser.add_argument(
        "--format", choices=["text", "json"], default="text", help="the default is text"
    )
    options = parser.parse_intermixed_args(argv)

    paths, status = _find_programs(options.files)
    records: list[dict[str, object]] = []
    for path in paths:
        try:
            source = read_source(path)
        except CommandError as error:
            error.report()
            status = error.status
            continue
        document = Document(source.file.text)
        diagnostics = document.diagnostics()
        if has_errors(diagnostics):
            status = max(status, Status.INVALID_INPUT)
        if options.format == "json":
            records += (_record(source.name, problem) for problem in problems_of(document))
        else:
            print_diagnostics(source.name, document.buffer, diagnostics, sys.stdout)

    if options.format == "json":
        import json

        print(json.dumps(records, indent=2))
    elif status == Status.DONE and sys.stderr.isatty():
        say(f"no errors in {counted(len(paths), 'file')}")
    return status


def _find_programs(arguments: list[str]) -> tuple[list[str], Status]:
    """Each path once. A bad argument is reported, and does not keep the others from a check."""
    paths: list[str] = []
    status = Status.DONE
    for argument in arguments:
        try:
            paths += expand(argument)
        except CommandError as error:
            error.report()
            status = error.status
    return list(dict.fromkeys(paths)), status


def _record(name: str, problem: Problem) -> dict[str, object]:
    return {
        "file": name,
        "line": problem.line,
        "column": problem.column,
        "endLine": problem.end_line,
        "endColumn": problem.end_column,
        "severity": problem.severity,
        "code": problem.code,
        "message": problem.message,
    }
