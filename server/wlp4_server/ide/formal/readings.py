"""Tells automata from grammars, and both from the many other files that are named `.cfg`."""

from wlp4.formal.grammar_files.reading import looks_like_grammar_file
from wlp4_server.ide.formal.automata import AutomatonReading
from wlp4_server.ide.formal.document import DFA_ID, Reading
from wlp4_server.ide.formal.grammars import GrammarReading


def read(text: str, language: str, presumed: bool) -> Reading | None:
    if not presumed:
        return AutomatonReading(text) if language == DFA_ID else GrammarReading(text)
    first = "".join(text.split(maxsplit=1)[:1])
    # The counted forms of both begin with a number, so there the name has to decide.
    if first in (".ALPHABET", ".STATES") or (language == DFA_ID and first.isdecimal()):
        return AutomatonReading(text)
    return GrammarReading(text) if looks_like_grammar_file(text) else None
