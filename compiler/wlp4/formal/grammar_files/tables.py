"""The LR table and the input of a .lr1 or .slr1 file."""

from collections.abc import Iterable

from wlp4.formal.grammar_files.contents import GrammarFile
from wlp4.formal.grammar_files.source import Line, Source
from wlp4.formal.grammars.grammar import Grammar
from wlp4.formal.lr.table import Action, Table
from wlp4.formal.words import Word
from wlp4.text.diagnostics import Related, Span, quoted


class TableReader:
    """Gathers a table's lines. `states` is their number, where the file gives it."""

    def __init__(self, source: Source, file: GrammarFile, states: int | None = None) -> None:
        self._source = source
        self._grammar = file.grammar
        self._states = states
        self._actions: dict[int, dict[str, Action]] = {}
        self._spans: dict[tuple[int, str], Span] = {}
        self._earlier_errors = source.errors
        starts = file.grammar.rules_of[file.grammar.start]
        if starts != [0]:
            message = "a table needs an augmented grammar: rule 0 is the start symbol's only rule"
            span = file.rule_spans[starts[-1]] if starts else source.lines[0].span
            source.error("not-augmented", message, span)

    def shift(self, line: Line, state: Word, symbol: Word, target: Word) -> None:
        number = self._source.number(target, "state", self._states)
        if self._source.use(symbol, self._grammar) and number is not None:
            self._add(line, state, symbol.text, Action("shift", number))

    def reduce(self, line: Line, state: Word, lookahead: Word | None, rule: Word) -> None:
        """No lookahead stands for the end of the input."""
        number = self._source.number(rule, "rule", len(self._grammar.rules))
        known = lookahead is None or self._source.use(lookahead, self._grammar)
        if known and number is not None:
            symbol = self._grammar.end if lookahead is None else lookahead.text
            self._add(line, state, symbol, Action("reduce", number))

    def refuse(self, line: Line, expected: str) -> None:
        self._source.error("malformed-action", f"expected {expected}, found {line}", line.span)

    def table(self) -> Table | None:
        if self._source.errors > self._earlier_errors:
            return None
        return Table(self._grammar.rules, self._actions, self._grammar.end)

    def _add(self, line: Line, state: Word, symbol: str, action: Action) -> None:
        number = self._source.number(state, "state", self._states)
        if number is None:
            return
        earlier = self._actions.setdefault(number, {}).setdefault(symbol, action)
        span = self._spans.setdefault((number, symbol), line.span)
        if earlier != action:
            message = f"state {number} has two actions on {quoted(symbol)}: {earlier} and {action}"
            self._source.error("two-actions", message, line.span, Related(span, "the first"))


def read_input(source: Source, grammar: Grammar, lines: Iterable[Line]) -> tuple[Word, ...]:
    """A wrong symbol is only a warning: to reject the input there is the parser's job."""
    words = tuple(word for line in lines for word in line.words)
    for word in words:
        if word.text in grammar.symbols:
            source.mention(word)
        else:
            source.check_visible(word)
        if word.text not in grammar.symbols or word.text in grammar.rules_of:
            message = f"{quoted(word.text)} is not a terminal of the grammar"
            source.warn("not-a-terminal", message, word.span)
    return words
