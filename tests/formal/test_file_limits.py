import pytest

from wlp4.formal.automata.files import read_dfa
from wlp4.formal.automata.regex import parse_regex
from wlp4.formal.automata.rules import read_rules
from wlp4.formal.grammar_files.reading import read_grammar_file
from wlp4.formal.limits import TooManyStatesError
from wlp4.text.limits import MAX_DIAGNOSTICS


@pytest.mark.parametrize(
    ("read", "text"),
    [(read_dfa, ".STATES\ns t\n.TRANSITIONS"), (read_grammar_file, "S -> a b c\n")],
)
def test_words_are_limited(monkeypatch, read, text):
    monkeypatch.setattr("wlp4.formal.words.MAX_WORDS", 6)
    assert read(text)[1] == []
    file, [error] = read(text + " more words")
    assert (file, error.code) == (None, "too-many-words")
    assert error.span == (len(text) + 1, len(text) + 5)


def test_reading_stops_as_soon_as_the_nfa_is_too_large(monkeypatch):
    monkeypatch.setattr("wlp4.formal.automata.regex.MAX_NFA_STATES", 100)
    for text in ["a" * 101 + ")", "(" * 101, "|" * 101 + ")"]:
        with pytest.raises(TooManyStatesError):
            parse_regex(text)
    with pytest.raises(TooManyStatesError):
        read_rules("A a{60}\nB b{60}\n")


def test_rules_are_not_read_past_the_last_error_shown():
    rules, errors = read_rules("A (\n" * MAX_DIAGNOSTICS + "B a{9999999}\n")
    assert (rules, len(errors)) == (None, MAX_DIAGNOSTICS)
