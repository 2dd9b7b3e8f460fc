"""What the editor shows of a `.dfa` file."""

from contextlib import suppress

from wlp4.formal.automata.files import Form, Occurrence, read_dfa
from wlp4.formal.automata.minimise import minimise
from wlp4.formal.automata.spelling import unescape
from wlp4.formal.automata.writers import transition_lines
from wlp4.formal.pictures.automata import automaton_graph
from wlp4.formal.pictures.graph import Graph
from wlp4_server.ide.formal.document import Mention, Reading
from wlp4_server.ide.hover import Hover

MOST_TRANSITIONS_SHOWN = 30


class AutomatonReading(Reading):
    picture_kinds = ("automaton", "minimal")

    def __init__(self, text: str) -> None:
        file, self.problems = read_dfa(text)
        self.mentions = [_mention(each, file.form) for each in file.occurrences] if file else []
        self._file = file

    def describe(self, mention: Mention) -> Hover | None:
        """A state's transitions, as the file would have them: a line for each target."""
        file, name = self._file, mention.first
        if file is None or mention.role != "state" or name not in file.dfa.names:
            return None
        dfa, state = file.dfa, file.dfa.names.index(name)
        lines = list(transition_lines(file, state))
        note = "The start state" if state == 0 else "A state"
        note += ", accepting" if state in dfa.accepting else ", not accepting"
        if not lines:
            note += ", with no transitions"
        elif len(lines) > MOST_TRANSITIONS_SHOWN:
            note += f", with transitions to {len(lines) - MOST_TRANSITIONS_SHOWN:,} more states"
        return Hover(mention.span, "\n".join(lines[:MOST_TRANSITIONS_SHOWN]) or name, note)

    def draw(self, kind: str) -> Graph:
        assert self._file
        dfa = minimise(self._file.dfa) if kind == "minimal" else self._file.dfa
        return automaton_graph(dfa.names, 0, dfa.accepting, dfa.transitions())


def _mention(occurrence: Occurrence, form: Form) -> Mention:
    role, name, span, declares = occurrence
    if role == "symbol" and form == "alphabet-free":
        with suppress(ValueError):  # Reading has reported it.
            name = unescape(name)
    if role == "symbol" and form != "counted" and name[1:-1] == "-" and name[0] <= name[-1]:
        return Mention(role, name[0], name[-1], span, declares)
    return Mention(role, name, name, span, declares)
