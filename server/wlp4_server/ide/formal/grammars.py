"""What the editor shows of a grammar file, in any of its forms."""

from collections.abc import Collection, Sequence
from functools import cached_property

from wlp4.formal.grammar_files.reading import read_grammar_file
from wlp4.formal.grammars.sets import Sets, compute_sets
from wlp4.formal.limits import TooLargeError
from wlp4.formal.lr.construction import construct
from wlp4.formal.lr.machine import METHODS
from wlp4.formal.lr.parser import parse
from wlp4.formal.pictures.graph import Graph
from wlp4.formal.pictures.item_sets import item_set_graph
from wlp4.formal.pictures.trees import tree_graph
from wlp4.text.diagnostics import Diagnostic, has_errors
from wlp4_server.ide.formal.conflicts import conflict_warnings
from wlp4_server.ide.formal.document import Mention, Reading
from wlp4_server.ide.hover import Hover

MOST_RULES_SHOWN = 12
MOST_SYMBOLS_SHOWN = 100


class GrammarReading(Reading):
    def __init__(self, text: str) -> None:
        file, self.problems = read_grammar_file(text)
        self.mentions = [
            Mention("symbol", name, name, span, declares)
            for name, span, declares in (file.occurrences if file else ())
        ]
        has_tree = file and (file.derivations or (file.table and file.input))
        self.picture_kinds = ("tree", *METHODS) if has_tree else tuple(METHODS)
        self._file = file

    def warnings(self) -> Sequence[Diagnostic]:
        # With errors, rules may be missing, and conflicts would come and go as the user types.
        return conflict_warnings(self._file) if self._file and not has_errors(self.problems) else ()

    def describe(self, mention: Mention) -> Hover | None:
        name = mention.first
        if self._file is None or name not in (grammar := self._file.grammar).symbols:
            return None
        if name not in grammar.rules_of:
            return Hover(mention.span, name, "A terminal")
        numbers, sets = grammar.rules_of[name], self._sets
        rules = [str(grammar.rules[number]) for number in numbers[:MOST_RULES_SHOWN]]
        role = "The start symbol" if name == grammar.start else "A nonterminal"
        if len(numbers) > len(rules):
            role += f" with {len(numbers) - len(rules):,} more rules"
        if sets is None:
            return Hover(mention.span, "\n".join(rules) or name, role)
        note = (
            f"{role}, {'nullable' if name in sets.nullable else 'not nullable'}\n"
            f"FIRST: {_spell_set(sets.first[name])}\n"
            f"FOLLOW: {_spell_set(sets.follow[name])}"
        )
        return Hover(mention.span, "\n".join(rules) or name, note)

    def draw(self, kind: str) -> Graph | str:
        file = self._file
        assert file
        if kind == "tree" and file.derivations:
            return tree_graph(file.derivations[0].tree)
        if kind == "tree" and file.table and file.input:
            result = parse(file.table, [word.text for word in file.input])
            if failure := result.failure:
                return f"The input is rejected at symbol {failure.position}: {failure.reason}."
            assert result.tree
            return tree_graph(result.tree)
        method = next(method for method in METHODS if method == kind)
        try:
            construction = construct(file.grammar, method)
        except TooLargeError as error:
            return f"There is too much to draw: {error}."
        return item_set_graph(construction)

    @cached_property
    def _sets(self) -> Sets | None:
        assert self._file
        try:
            return compute_sets(self._file.grammar)
        except TooLargeError:
            return None


def _spell_set(symbols: Collection[str]) -> str:
    """Spaces part the symbols, since a comma or a brace may be one."""
    shown = sorted(symbols)[:MOST_SYMBOLS_SHOWN]
    rest = f" (and {len(symbols) - len(shown):,} more)" if len(symbols) > len(shown) else ""
    return " ".join(shown) + rest or "(empty)"
