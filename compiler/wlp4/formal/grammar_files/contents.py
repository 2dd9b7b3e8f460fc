"""What a grammar file holds, as plain data, whatever its form."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from wlp4.formal.grammars.grammar import Grammar, Tree
from wlp4.formal.lr.table import Table
from wlp4.formal.words import Word
from wlp4.text.diagnostics import Span

Form = Literal["counted", "sectioned", "textbook"]


class Occurrence(NamedTuple):
    """A symbol in the text. Counted files declare it in a list, the others as a left side."""

    name: str
    span: Span
    declares: bool


class Derivation(NamedTuple):
    """A complete derivation. `rules` index the grammar's rules, in preorder (leftmost first)."""

    rules: tuple[int, ...]
    tree: Tree
    terminals: tuple[str, ...]
    span: Span


class Command(NamedTuple):
    """A line under `.ACTIONS`. Only `reduce` has a rule."""

    kind: Literal["shift", "reduce", "print"]
    rule: int | None
    span: Span


class Query(NamedTuple):
    """A line after a counted table that asks for one of its entries."""

    state: int
    symbol: str


@dataclass(frozen=True)
class GrammarFile:
    """`rule_spans[n]` is where `grammar.rules[n]` stands. An absent section is None."""

    form: Form
    grammar: Grammar
    rule_spans: tuple[Span, ...]
    occurrences: tuple[Occurrence, ...]
    derivations: tuple[Derivation, ...] = ()
    postorder: bool = False
    """Whether the derivation was written in the order of reduction, as in a .cfg-r file."""
    table: Table | None = None
    input: tuple[Word, ...] | None = None
    commands: tuple[Command, ...] | None = None
    queries: tuple[Query, ...] = ()
