"""Gives `wlp4 dfa` its automata: from `.dfa` files, expressions and token rules."""

import argparse
from typing import NamedTuple

from wlp4.cli.excerpts import accepted, refusal
from wlp4.cli.sources import STANDARD_STREAM, read_source
from wlp4.cli.status import COURSE_PREFIX, CommandError
from wlp4.formal.automata.dfa import with_kinds_from_names
from wlp4.formal.automata.files import DfaFile, read_dfa
from wlp4.formal.automata.nfa import Nfa, thompson
from wlp4.formal.automata.regex import RegexError, parse_regex
from wlp4.formal.automata.rules import read_rules
from wlp4.formal.automata.subsets import determinise
from wlp4.formal.automata.writers import can_spell
from wlp4.text.buffer import Buffer
from wlp4.text.diagnostics import quoted


class Origin(NamedTuple):
    """Where an automaton comes from: the argument's name, and its value."""

    option: str
    value: str

    def __str__(self) -> str:
        return quoted(self.value) if self.option == "regex" else self.value


def add_origin_arguments(parser: argparse.ArgumentParser, files: str | None) -> None:
    """`files` is the help for FILE, or None for a command that has no use for a .dfa file."""
    parser.add_argument("file", nargs="*", metavar="FILE", help=files or argparse.SUPPRESS)
    parser.add_argument(
        "-e", "--regex", action="append", help="the automaton of a regular expression"
    )
    about = "the automaton of token rules: lines of `KIND expression`"
    parser.add_argument("--rules", action="append", metavar="FILE", help=about)
    about = "take accepting states' names as kinds of token"
    parser.add_argument("--kinds", action="store_true", help=about if files else argparse.SUPPRESS)


def origins(options: argparse.Namespace) -> list[Origin]:
    given = vars(options)
    return [Origin(o, value) for o in ("file", "rules", "regex") for value in given[o] or ()]


def only_origin(options: argparse.Namespace) -> Origin:
    first, *others = origins(options) or [Origin("file", STANDARD_STREAM)]
    if others:
        raise CommandError(f"give one automaton, not both {first} and {others[0]}")
    return first


def load_dfa(origin: Origin, *, kinds: bool = False) -> DfaFile:
    if origin.option != "file":
        dfa, _ = determinise(load_nfa(origin))
        needs_escapes = not all(can_spell("sectioned", symbol) for symbol in dfa.alphabet)
        return DfaFile("alphabet-free" if needs_escapes else "sectioned", dfa)
    source = read_source(origin.value, prefix=COURSE_PREFIX)
    file = accepted(source, *read_dfa(source.file.text), COURSE_PREFIX)
    return file._replace(dfa=with_kinds_from_names(file.dfa)) if kinds else file


def load_nfa(origin: Origin) -> Nfa:
    if origin.option == "file":
        raise CommandError("an NFA is built from `-e REGEX` or `--rules FILE`")
    if origin.option == "regex":
        try:
            return thompson([("", parse_regex(origin.value))])
        except RegexError as error:
            raise refusal(
                "<regex>", Buffer(origin.value), [error.diagnostic], COURSE_PREFIX
            ) from None
    source = read_source(origin.value, prefix=COURSE_PREFIX)
    return thompson(accepted(source, *read_rules(source.file.text), COURSE_PREFIX))
