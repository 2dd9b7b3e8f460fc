import random
import re

import pytest

from tests.formal.grammar_files import samples
from tests.formal.grammar_files.samples import GRAMMAR, LR1, RULES, SAMPLES, SLR1, input_of, read
from wlp4.formal.grammar_files.reading import looks_like_grammar_file, read_grammar_file
from wlp4.formal.lr.parser import parse
from wlp4.text.diagnostics import has_errors
from wlp4.text.limits import MAX_DIAGNOSTICS


@pytest.mark.parametrize("text", SAMPLES)
def test_every_form_gives_the_same_grammar_however_it_is_saved(text):
    untidy = ["\ufeff" + text, text.rstrip(), text.replace("\n", " \r\n"), text.replace("\n", "\r")]
    for saved in [text, *untidy]:
        file = read(saved)
        assert looks_like_grammar_file(saved)
        assert [*map(str, file.grammar.rules)] == ["S -> BOF L EOF", "L -> L x", "L -> ε"]
        assert all(saved[slice(*span)] == name for name, span, _ in file.occurrences)
        mentions = [each.declares for each in file.occurrences if each.name == "L"]
        assert len(mentions) == len(re.findall(r"\bL\b", text))
        assert any(mentions)


def test_derivations_in_either_order():
    first, second = read(samples.COUNTED).derivations
    assert (first.rules, first.terminals, second.rules) == ((0, 1, 2), ("BOF", "x", "EOF"), (0, 2))
    backwards = read(samples.CFG_R)
    assert backwards.postorder
    assert backwards.derivations[0].tree == first.tree
    assert read(samples.SECTIONED).derivations[0].tree == first.tree


@pytest.mark.parametrize("text", [LR1, SLR1])
def test_tables_parse_their_input(text):
    file = read(text)
    assert parse(file.table, input_of(file)).reductions == [2, 1, 1, 0]


@pytest.mark.parametrize(
    ("text", "rules"),
    [
        ("S → a S | ε ; T ::= b", "S -> a S, S -> ε, T -> b"),
        ("# lists\nS -> a\n  | b |\n c\nS -> d |", "S -> a, S -> b, S -> c, S -> d, S -> ε"),
        ("L -> L ; S | S\nS -> id = id ;", "L -> L ; S, L -> S, S -> id = id ;"),
        ("S -> a T ;\nT -> b ;", "S -> a T, T -> b"),
        ("S -> a\n | b\n ;", "S -> a, S -> b"),
        ("E' -> E' '|' a || \"->\"", "E' -> E' | a || ->"),
        ("S->a T\nT ->b", "S -> a T, T -> b"),
    ],
)
def test_textbook_notation(text, rules):
    assert ", ".join(map(str, read(text).grammar.rules)) == rules


def test_precedence_and_start():
    grammar = read("%left + -\n%right ^\n%start E\nT -> a\nE -> E + E | E - E | E ^ T").grammar
    assert grammar.precedence == (("left", ("+", "-")), ("right", ("^",)))
    assert grammar.start == "E"


@pytest.mark.parametrize(
    ("code", "marked"),
    [
        ("no-rules", "«»"),
        ("no-rules", "«.CFG»\n.END"),
        ("wrong-count", "«999999999999999»\na"),
        pytest.param("wrong-count", f"«{'9' * 5000}»\na", id="endless-count"),
        ("unexpected-end", "1\n«a»"),
        ("expected-number", "1\na\n«b»\n1"),
        ("expected-symbol", "1\n«a b»\n1"),
        ("duplicate-symbol", "1\na\n2\nS\n«a»\nS\n0"),
        ("not-a-nonterminal", "1\na\n1\nS\n«a»\n0"),
        ("not-a-nonterminal", "1\na\n1\nS\nS\n1\n«a» S"),
        ("undeclared-symbol", "1\na\n1\nS\nS\n1\nS «b»"),
        ("not-a-rule", GRAMMAR + "S BOF L EOF\n «L x»"),
        ("step-does-not-apply", GRAMMAR + "S BOF L EOF\n «S BOF L EOF»"),
        ("step-does-not-apply", RULES + ".DERIVATION\nS BOF L EOF\nL\n«L L x»"),
        ("incomplete-derivation", GRAMMAR + "S BOF L EOF\n «L L x»"),
        ("incomplete-derivation", GRAMMAR + "L\n«L L x»"),
        ("incomplete-derivation", RULES + "«.DERIVATION»"),
        ("wrong-indentation", GRAMMAR + "S BOF L EOF\n«L»"),
        ("number-out-of-range", LR1.replace("shift 4", "shift «5»")),
        ("number-out-of-range", RULES + ".ACTIONS\nreduce «3»"),
        ("malformed-action", LR1.replace("2 x shift 4", "«2 x accept»")),
        ("two-actions", SLR1.replace("4 1 x", "«2 1 x»")),
        ("not-augmented", ".CFG\nS a\n«S b»\n.TRANSITIONS"),
        ("not-a-terminal", RULES + ".INPUT\nBOF «y»"),
        ("expected-header", "«.INPUT»\na"),
        ("unknown-section", RULES + "«.STATES»\na"),
        ("duplicate-section", RULES + "«.CFG»\nS a"),
        ("text-after-end", RULES + ".END\n«S a»"),
        ("misplaced-empty", RULES + "L x «.EMPTY»"),
        ("arrow-as-symbol", ".CFG\nS «->» a"),
        ("duplicate-rule", "S -> a | «a»"),
        ("expected-rule", "S -> a\n«T b»"),
        ("misplaced-arrow", "S -> a T «->» b"),
        ("misplaced-empty", "S -> a «ε»"),
        ("bar-in-symbol", "S -> «a|b»"),
        ("duplicate-precedence", "%left a\n%right «a»\nS -> a"),
        ("malformed-directive", "«%token a»\nS -> a"),
    ],
)
def test_diagnostics(code, marked):
    _, diagnostics = read_grammar_file(re.sub("[«»]", "", marked))
    span = (marked.index("«"), marked.index("»") - 1)
    assert [(each.code, each.span) for each in diagnostics] == [(code, span)]


@pytest.mark.parametrize(
    "text", ["", "[metadata]\nname = a", "42", "1\n2\n3\n4", "set a->b 1", ".ALPHABET\na", "# a"]
)
def test_other_files_are_not_claimed(text):
    assert not looks_like_grammar_file(text)


def test_a_huge_number_of_states_costs_nothing():
    assert len(read(LR1.replace("5\n8\n", "999999999999999\n8\n")).table.actions) == 4


def test_a_deep_derivation_does_not_recurse():
    text = RULES + ".DERIVATION\nS BOF L EOF\n" + "L L x\n" * 5000 + "L .EMPTY"
    assert len(read(text).derivations[0].terminals) == 5002


def test_errors_are_capped():
    assert len(read_grammar_file("S -> a\n" + "b\n" * 1000)[1]) == MAX_DIAGNOSTICS


def test_mutations_never_raise():
    rng = random.Random(241)
    spare = re.findall(r"\S+|\s", "".join(SAMPLES) + "; ; | | '' 'L' %start -1 ² \0 a->")
    refused = 0
    for _ in range(4000):
        pieces = re.findall(r"\S+|\s", rng.choice(SAMPLES))
        for _ in range(rng.randint(1, 3)):
            at = rng.randint(0, len(pieces))
            pieces[at : at + rng.choice([0, 1, 1, 2, 30])] = rng.sample(spare, rng.randint(0, 2))
        text = "".join(pieces)
        looks_like_grammar_file(text)
        file, diagnostics = read_grammar_file(text)
        assert file or has_errors(diagnostics), text
        assert all(0 <= each.span.start <= each.span.end <= len(text) for each in diagnostics)
        refused += has_errors(diagnostics)
    assert 1000 < refused < 4000


@pytest.mark.parametrize("hidden", ["\x1b", "\u200b"])
@pytest.mark.parametrize("text", SAMPLES)
def test_a_symbol_holds_no_invisible_character(text, hidden):
    first = read_grammar_file(text.replace("x", "x" + hidden))[1][0]
    assert first.severity == "error"
    assert first.message.startswith(f"`x{ascii(hidden)[1:-1]}` holds a character that cannot be")
