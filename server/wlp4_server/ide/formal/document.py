"""An automaton or grammar file, read afresh when it is first needed after an edit."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple

from wlp4.text.buffer import Buffer
from wlp4.text.diagnostics import Diagnostic, Span
from wlp4_server.ide.hover import Hover

if TYPE_CHECKING:
    from wlp4.formal.pictures.graph import Graph

DFA_ID = "cs241-dfa"
GRAMMAR_ID = "cs241-grammar"
SUFFIXES = {".dfa": DFA_ID, **dict.fromkeys((".cfg", ".cfg-r", ".lr1", ".slr1"), GRAMMAR_ID)}
WARNINGS = (
    "arrow-as-symbol",
    "bar-in-symbol",
    "duplicate-rule",
    "duplicate-state",
    "lr-conflict",
    "misspelt-header",
    "not-a-terminal",
    "text-after-end",
    "wrong-indentation",
)


class Mention(NamedTuple):
    """A place that names a state or symbol. `first` and `last` differ in a range such as `a-z`."""

    role: Literal["state", "symbol"]
    first: str
    last: str
    span: Span
    declares: bool

    def overlaps(self, other: "Mention") -> bool:
        return self.role == other.role and self.first <= other.last and other.first <= self.last


class Reading(ABC):
    """What one version of a file holds."""

    problems: Sequence[Diagnostic]
    """Those that reading it found."""
    mentions: Sequence[Mention]
    picture_kinds: Sequence[str]
    """The default first."""

    def warnings(self) -> Sequence[Diagnostic]:
        """Those that take further work to find."""
        return ()

    @abstractmethod
    def describe(self, mention: Mention) -> Hover | None: ...

    @abstractmethod
    def draw(self, kind: str) -> "Graph | str":
        """The picture of a file without errors, or why there is none."""


class FormalDocument:
    def __init__(self, text: str, language: str, presumed: bool = False) -> None:
        """If the `language` is only `presumed`, from the file's name, then the content decides."""
        self.buffer = Buffer(text)
        self.language = language
        self.presumed = presumed
        self.disabled_warnings: frozenset[str] = frozenset()
        self._reading: Reading | None = None

    def edit(self, start: int, end: int, text: str) -> None:
        self.buffer.edit(start, end, text)
        self._reading = None

    @property
    def reading(self) -> Reading | None:
        """None for some other program's file."""
        from wlp4_server.ide.formal.readings import read

        self._reading = self._reading or read(self.buffer.text, self.language, self.presumed)
        return self._reading

    def diagnostics(self) -> list[Diagnostic]:
        reading = self.reading
        found = [*reading.problems, *reading.warnings()] if reading else []
        disabled = self.disabled_warnings
        wanted = (each for each in found if each.severity == "error" or each.code not in disabled)
        return sorted(wanted, key=lambda each: each.span)
