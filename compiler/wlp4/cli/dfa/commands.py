"""`wlp4 dfa` and its subcommands."""

import argparse
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import get_args

from wlp4.cli.arguments import add_output, command_parser
from wlp4.cli.dfa.origins import (
    add_origin_arguments,
    load_dfa,
    load_nfa,
    only_origin,
    origins,
)
from wlp4.cli.dispatch import Command, dispatch, group_parser
from wlp4.cli.pictures import add_picture_arguments, write_picture
from wlp4.cli.sources import read_source, save
from wlp4.cli.status import CommandError, Status, invalid
from wlp4.cli.terminal import printable
from wlp4.formal.automata.dfa import Dfa, renamed
from wlp4.formal.automata.equivalence import shortest_difference
from wlp4.formal.automata.files import DfaFile, Form
from wlp4.formal.automata.minimise import minimise
from wlp4.formal.automata.munch import NoTokenError, maximal_munch
from wlp4.formal.automata.spelling import as_ranges, escape
from wlp4.formal.automata.subsets import determinise
from wlp4.formal.automata.writers import write_dfa
from wlp4.formal.limits import TooLargeError
from wlp4.formal.pictures.automata import automaton_graph
from wlp4.formal.words import EMPTY, UnwritableError
from wlp4.text.buffer import Buffer
from wlp4.text.diagnostics import quoted

_Parser = argparse.ArgumentParser
_Subcommand = Callable[[_Parser, list[str]], Status]

_FILES = {"equal": "a .dfa file; give two automata in all", "nfa": None}


def dfa_command(argv: list[str]) -> Status:
    commands = {name: _command(name, *entry) for name, entry in _SUBCOMMANDS.items()}
    examples = (f"{name} {example}" for name, (_, _, example) in _SUBCOMMANDS.items())
    parser = group_parser("dfa", "Run, build, minimise and compare automata.", commands, *examples)
    if argv[:1] == ["minimize"]:
        argv = ["minimise", *argv[1:]]
    try:
        return dispatch(parser, commands, argv)
    except (TooLargeError, UnwritableError) as error:
        raise invalid(str(error)) from None


def _command(name: str, subcommand: _Subcommand, about: str, example: str) -> Command:
    def run(argv: list[str]) -> Status:
        parser = command_parser(f"dfa {name}", f"{about[0].upper()}{about[1:]}.", example)
        add_origin_arguments(parser, _FILES.get(name, "one .dfa file; the default is stdin"))
        return subcommand(parser, argv)

    return Command(run, about)


def _run(parser: _Parser, argv: list[str]) -> Status:
    _add_inputs(parser)
    options = parser.parse_intermixed_args(argv)
    origin = only_origin(options)
    file = load_dfa(origin)
    form = file.form if origin.option == "file" else "sectioned"
    for symbols in _inputs(file, options):
        verdict = "true" if file.dfa.accepts(symbols) else "false"
        # Line breaks and tabs are shown as they are; other control characters are not safe.
        text = re.sub(r"[^\n\t]+", lambda part: _shown(part[0]), "".join(symbols))
        before = {"sectioned": f"{text or EMPTY} ", "alphabet-free": f"{text}: ", "counted": ""}
        print(before[form] + verdict)
    return Status.DONE


def _munch(parser: _Parser, argv: list[str]) -> Status:
    _add_inputs(parser)
    parser.add_argument("--simplified", action="store_true", help="never back up")
    options = parser.parse_intermixed_args(argv)
    file = load_dfa(only_origin(options), kinds=options.kinds)
    gap = " " if file.form == "counted" else ""
    for number, symbols in enumerate(_inputs(file, options), 1):
        try:
            for kind, start, end in maximal_munch(file.dfa, symbols, simplified=options.simplified):
                if not kind.startswith("?"):
                    print(_shown((kind and f"{kind} ") + gap.join(symbols[start:end])))
        except NoTokenError as error:
            sys.stdout.flush()
            raise invalid(f"input {number}, {_no_token(symbols, gap, error.start)}") from None
    return Status.DONE


def _no_token(symbols: Sequence[str], gap: str, start: int) -> str:
    line, column = Buffer(gap.join(symbols[:start])).place(start)
    place = f"symbol {start + 1}" if gap else f"line {line}, column {column}"
    return f"{place}: cannot scan a token from {quoted(gap.join(symbols[start:]))}"


def _convert(parser: _Parser, argv: list[str], *, minimal: bool = False) -> Status:
    parser.add_argument("--to", choices=get_args(Form), help="the default is the input's form")
    add_output(parser)
    options = parser.parse_intermixed_args(argv)
    file = _load(options, minimal=minimal)
    save(options.out, write_dfa(file._replace(form=options.to or file.form)).encode())
    return Status.DONE


def _minimise(parser: _Parser, argv: list[str]) -> Status:
    return _convert(parser, argv, minimal=True)


def _equal(parser: _Parser, argv: list[str]) -> Status:
    options = parser.parse_intermixed_args(argv)
    pair = origins(options)
    if len(pair) != 2:
        raise CommandError("give two automata, each as FILE, `-e REGEX` or `--rules FILE`")
    dfas = [load_dfa(origin, kinds=options.kinds).dfa for origin in pair]
    if not options.kinds:
        dfas = [dfa._replace(accepting=dict.fromkeys(dfa.accepting, "")) for dfa in dfas]
    symbols = shortest_difference(*dfas)
    if symbols is None:
        print("equivalent")
        return Status.DONE
    gap = " " if any(len(symbol) > 1 for dfa in dfas for symbol in dfa.alphabet) else ""
    print(_shown(f"they differ on {gap.join(map(escape, symbols)) or 'the empty string'}"))
    for origin, dfa in zip(pair, dfas, strict=True):
        print(_shown(f"  {origin} {_verdict(dfa, symbols)}"))
    return Status.INVALID_INPUT


def _verdict(dfa: Dfa, symbols: Sequence[str]) -> str:
    kind = dfa.kind_of(symbols)
    return "rejects it" if kind is None else "accepts it" + (kind and f" as {kind}")


def _nfa(parser: _Parser, argv: list[str]) -> Status:
    nfa = load_nfa(only_origin(parser.parse_intermixed_args(argv)))
    print("NFA, from state 0:")
    for state, (moves, epsilon) in enumerate(zip(nfa.moves, nfa.epsilon, strict=True)):
        edges = [f"{escape(each)} -> {to}" for symbols, to in moves for each in as_ranges(symbols)]
        edges += (f"ε -> {target}" for target in sorted(epsilon))
        if state in nfa.accepting:
            edges.append(f"accepts {nfa.accepting[state]}".rstrip())
        print(_shown(f"  {state}: {', '.join(edges)}"))
    dfa, subsets = determinise(nfa)
    print("States of the DFA:")
    for state, subset in enumerate(subsets):
        name = dfa.names[state] + "!" * (state in dfa.accepting)
        print(_shown(f"  {name} = {{{', '.join(map(str, sorted(subset)))}}}"))
    return Status.DONE


def _dot(parser: _Parser, argv: list[str]) -> Status:
    stage = parser.add_mutually_exclusive_group()
    stage.add_argument("--nfa", action="store_true", help="draw Thompson's NFA")
    stage.add_argument("--minimal", action="store_true", help="draw the minimal DFA")
    add_picture_arguments(parser)
    options = parser.parse_intermixed_args(argv)
    if options.nfa:
        nfa = load_nfa(only_origin(options))
        names = [nfa.accepting.get(state) or str(state) for state in range(len(nfa.moves))]
        graph = automaton_graph(names, 0, nfa.accepting, nfa.transitions())
    else:
        dfa = _load(options, minimal=options.minimal).dfa
        graph = automaton_graph(dfa.names, 0, dfa.accepting, dfa.transitions())
    write_picture(graph, options, [*options.file, *(options.rules or ())])
    return Status.DONE


def _load(options: argparse.Namespace, *, minimal: bool) -> DfaFile:
    origin = only_origin(options)
    file = load_dfa(origin, kinds=options.kinds)
    if not minimal:
        return file
    dfa = minimise(file.dfa)
    return file._replace(dfa=dfa if origin.option == "file" else renamed(dfa))


def _add_inputs(parser: _Parser) -> None:
    parser.add_argument(
        "-i",
        "--input",
        action="append",
        metavar="STRING",
        help="an input, in place of the file's; may be repeated. Write one like -1 as --input=-1",
    )
    parser.add_argument(
        "--input-file",
        action="append",
        metavar="FILE",
        help="a file whose whole text is an input, with each line ending read as \\n",
    )


def _inputs(file: DfaFile, options: argparse.Namespace) -> Iterator[Sequence[str]]:
    texts = [*(options.input or ()), *map(_input_in, options.input_file or ())]
    if not texts and (options.regex or options.rules):
        raise CommandError("give an input, with `-i STRING` or `--input-file FILE`")
    if not texts:
        yield from file.inputs
    for text in texts:
        yield text.split() if file.form == "counted" else text


def _input_in(path: str) -> str:
    return re.sub(r"\r\n?", "\n", read_source(path).file.text)


def _shown(text: str) -> str:
    return printable(text, sys.stdout)


_SUBCOMMANDS: dict[str, tuple[_Subcommand, str, str]] = {
    "run": (_run, "say whether each input is accepted, as cs241.DFA does", "mine.dfa"),
    "munch": (_munch, "cut each input into tokens", "--rules tokens.txt -i x+1"),
    "convert": (_convert, "write a DFA in any of the three forms", "old.dfa --to sectioned"),
    "minimise": (_minimise, "write the smallest equivalent DFA", '-e "(a|b)*abb"'),
    "equal": (_equal, "find the shortest string on which two differ", 'mine.dfa -e "ab*a"'),
    "nfa": (_nfa, "list an expression's NFA and its subsets", '-e "a(b|c)*"'),
    "dot": (_dot, "draw an automaton, as Graphviz or SVG", "mine.dfa -o mine.svg"),
}
