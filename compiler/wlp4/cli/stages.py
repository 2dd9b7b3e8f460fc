"""`wlp4 scan`, `wlp4 parse` and `wlp4 type`."""

from collections.abc import Iterable
from itertools import islice

from wlp4.cli.arguments import add_input, command_parser
from wlp4.cli.stage_input import checked_program, stage_input, typed_lines
from wlp4.cli.status import Status
from wlp4.cli.terminal import write_bytes
from wlp4.syntax.course_files import read_tokens
from wlp4.syntax.course_tokens import munch, parse_tokens, token_lines
from wlp4.syntax.course_trees import tree_lines

_LINES_AT_ONCE = 10_000


def scan_command(argv: list[str]) -> Status:
    with stage_input(_file(argv, "scan", "tokens", "source")) as source:
        _write_lines(token_lines(munch(source.file.text)))
    return Status.DONE


def parse_command(argv: list[str]) -> Status:
    with stage_input(_file(argv, "parse", "parse tree (.wlp4i)", "source or tokens")) as source:
        tokens = read_tokens(source.file.text)
        _write_lines(tree_lines(parse_tokens(tokens), tokens.dialect, typed=False))
    return Status.DONE


def type_command(argv: list[str]) -> Status:
    path = _file(argv, "type", "typed tree (.wlp4ti)", "source, tokens or a parse tree")
    with stage_input(path) as source:
        _, document = checked_program(source)
        _write_lines(typed_lines(document))
    return Status.DONE


def _file(argv: list[str], command: str, writes: str, reads: str) -> str:
    description = f"Write a program's {writes}, as wlp4{command} does."
    parser = command_parser(command, description, "gcd.wlp4", "< gcd.wlp4")
    add_input(parser, reads)
    return str(parser.parse_intermixed_args(argv).file)


def _write_lines(lines: Iterable[str]) -> None:
    unwritten = iter(lines)
    while batch := list(islice(unwritten, _LINES_AT_ONCE)):
        write_bytes(("\n".join(batch) + "\n").encode())
