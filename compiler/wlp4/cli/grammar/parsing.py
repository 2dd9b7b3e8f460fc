"""`wlp4 grammar parse`."""

from collections.abc import Iterable, Iterator
from itertools import chain

from wlp4.cli.excerpts import refusal
from wlp4.cli.grammar.shared import (
    ALL_METHODS,
    DEFAULT_METHOD,
    Loaded,
    columns,
    grammar_parser,
    load,
    print_lines,
    write_text,
)
from wlp4.cli.grammar.traces import Outcome, parse_input
from wlp4.cli.sources import STANDARD_STREAM, read_source
from wlp4.cli.status import COURSE_PREFIX, CommandError, RejectedError
from wlp4.formal.grammar_files.contents import GrammarFile
from wlp4.formal.grammar_files.running import (
    ImpossibleActionError,
    answers,
    parser_output,
    perform_actions,
)
from wlp4.formal.grammars.derivations import sentential_forms
from wlp4.formal.grammars.grammar import EPSILON, Tree, spell
from wlp4.formal.lr import parser as lr
from wlp4.formal.words import WORD, size_error
from wlp4.text.buffer import Buffer


def parse(argv: list[str]) -> None:
    parser = grammar_parser(
        "parse",
        "Parse an input. With no option, a file that has its own table or .ACTIONS\n"
        "is run as the course's parsers run it.",
        'expressions.cfg "id + id * id"',
        'expressions.cfg "( id )" --method slr1 --show tree',
        "< assignment.slr1",
    )
    about = "terminals with spaces between; the default is the file's input, or else stdin"
    parser.add_argument("input", nargs="*", metavar="INPUT", help=about)
    about = f"the default is the file's own table, or else {DEFAULT_METHOD}"
    parser.add_argument("--method", choices=ALL_METHODS, help=about)
    shows = ("trace", "leftmost", "rightmost", "tree")
    parser.add_argument("--show", choices=shows, help="a trace (the default), derivation or tree")
    arguments = parser.parse_intermixed_args(argv)
    loaded = load(arguments.file, COURSE_PREFIX)
    file = loaded.file
    symbols = _symbols(arguments.input, file, arguments.file)
    as_course = not (arguments.method or arguments.show)
    if as_course and file.commands is not None:
        _perform(loaded, symbols)
    elif as_course and file.table and file.queries and not symbols:
        _write_lines(answers(file, file.table))
    elif as_course and file.table:
        parsed = lr.parse(file.table, symbols)
        _write_lines(parser_output(file, file.table, symbols, parsed))
        if parsed.failure:
            raise RejectedError(parsed.failure.position, parsed.failure.reason)
    else:
        _show(parse_input(file, arguments.method, symbols), arguments.show or "trace")


def _symbols(given: list[str], file: GrammarFile, path: str) -> list[str]:
    if given:
        return " ".join(given).split()
    if file.input is not None or file.queries or file.commands is not None:
        return [word.text for word in file.input or ()]
    if path == STANDARD_STREAM:
        raise CommandError('there is no input: give it after the file, as in `parse - "a b"`')
    source = read_source(STANDARD_STREAM)
    if error := size_error(source.file.text):
        raise refusal(source.name, Buffer(source.file.text), [error], COURSE_PREFIX)
    return WORD.findall(source.file.text)


def _perform(loaded: Loaded, symbols: list[str]) -> None:
    source, file = loaded
    try:
        _write_lines(perform_actions(file, symbols))
    except ImpossibleActionError as error:
        buffer = Buffer(source.file.text)
        raise refusal(source.name, buffer, [error.diagnostic], COURSE_PREFIX) from None


def _write_lines(lines: Iterable[str]) -> None:
    write_text(f"{line}\n" for line in lines)


def _show(outcome: Outcome, show: str) -> None:
    if show == "trace":
        print_lines(columns(chain([("stack", "input", "action")], outcome.trace)))
    tree = outcome.tree()
    if show == "tree":
        print_lines(_outline(tree))
    elif show != "trace":
        forms = map(spell, sentential_forms(tree, rightmost=show == "rightmost"))
        print_lines(f"=> {form}" if step else form for step, form in enumerate(forms))


def _outline(tree: Tree) -> Iterator[str]:
    for node, depth in tree.walk():
        yield "  " * depth + node.symbol
        if node.children == ():
            yield "  " * (depth + 1) + EPSILON
