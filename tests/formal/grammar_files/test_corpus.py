"""Students' grammar files are read, or refused at the right line."""

import pytest

from tests.formal.grammar_files.samples import input_of, read
from tests.shared_data import CORPUS, needs_corpus
from wlp4.formal.grammar_files import writing
from wlp4.formal.grammar_files.reading import looks_like_grammar_file, read_grammar_file
from wlp4.formal.lr.parser import parse

pytestmark = needs_corpus

FOLDER = CORPUS / "automata"
NAMES = sorted(path.name for path in FOLDER.glob("*") if path.suffix != ".dfa")
REFUSED = {
    "counted-03.lr1": (107, "expected-number"),
    "counted-04.lr1": (107, "wrong-count"),
    "counted-20.cfg": (30, "not-a-rule"),
    "counted-39.cfg": (108, "not-a-rule"),
}
WARNED = {
    "counted-27.cfg": {"wrong-indentation"},
    "sectioned-09.cfg": {"not-a-terminal"},
    "sectioned-12.cfg": {"misspelt-header"},
}
FAILS_AT = {
    "counted-07.lr1": 5,
    "sectioned-01.slr1": 2,
    "sectioned-08.cfg": 7,
    "sectioned-09.cfg": 8,
}
PARSES = ["counted-05.lr1", "sectioned-07.cfg", "sectioned-10.cfg", "sectioned-11.cfg"]


def text_of(name):
    return (FOLDER / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("name", REFUSED)
def test_refused(name):
    text = text_of(name)
    [error] = read_grammar_file(text)[1]
    assert looks_like_grammar_file(text)
    assert error.severity == "error"
    assert (text.count("\n", 0, error.span.start) + 1, error.code) == REFUSED[name]


@pytest.mark.parametrize("name", [name for name in NAMES if name not in REFUSED])
def test_read_and_written_back(name):
    file, diagnostics = read_grammar_file(text_of(name))
    assert looks_like_grammar_file(text_of(name))
    assert {(d.severity, d.code) for d in diagnostics} == {
        ("warning", code) for code in WARNED.get(name, ())
    }
    grammar, trees = file.grammar, [each.tree for each in file.derivations]
    assert read(writing.write_textbook(grammar)).grammar.rules == grammar.rules
    for write in (writing.write_counted, writing.write_sectioned):
        again = read(write(grammar, trees))
        assert set(again.grammar.rules) == set(grammar.rules)
        assert [each.tree for each in again.derivations] == trees
    for tree in trees:
        assert read(writing.write_cfg_r(grammar, tree)).derivations[0].tree == tree


@pytest.mark.parametrize("name", [*FAILS_AT, *PARSES])
def test_inputs_fare_the_same_in_both_forms_of_table(name):
    file, _ = read_grammar_file(text_of(name))
    written = [writing.write_lr1(file.grammar, file.table), writing.write_slr1(file.table)]
    for table in [file.table, *(read(text).table for text in written)]:
        failure = parse(table, input_of(file)).failure
        assert (failure and failure.position) == FAILS_AT.get(name)


def test_queries():
    file = read(text_of("counted-06.lr1"))
    answers = [file.table.actions[state].get(symbol) for state, symbol in file.queries]
    assert answers == [("shift", 5), None, ("reduce", 2)]


def test_automata_are_not_taken_for_grammars():
    assert not any(looks_like_grammar_file(text_of(path.name)) for path in FOLDER.glob("*.dfa"))
