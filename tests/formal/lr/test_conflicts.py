import pytest

from tests.formal.lr.notation import AMBIGUOUS, EXPRESSIONS, grammar
from wlp4.formal.lr.conflicts import describe, explain
from wlp4.formal.lr.construction import construct


@pytest.mark.parametrize(
    ("text", "method", "expected"),
    [
        ("E -> T + E | T ; T -> id", "lr0", ["T on +: s/r2"]),
        (EXPRESSIONS, "lr0", ["T on *: s/r2", "E + T on *: s/r1"]),
        ("S -> L = R | R ; L -> * R | id ; R -> L", "slr1", ["L on =: s/r5"]),
        ("S -> A a | b A c | d c | b d a ; A -> d", "slr1", ["d on c: s/r5", "b d on a: s/r5"]),
        (
            "S -> a A d | b B d | a B e | b A e ; A -> c ; B -> c",
            "lalr1",
            ["a c on d: r5/r6", "a c on e: r5/r6"],
        ),
        ("S -> i S | i S e S | a", "lr1", ["i i S on e: s/r1"]),
        (
            AMBIGUOUS,
            "slr1",
            ["E + E on +: s/r1", "E + E on *: s/r1", "E * E on +: s/r2", "E * E on *: s/r2"],
        ),
    ],
)
def test_where_conflicts_lie(text, method, expected):
    found = []
    for explanation in explain(construct(grammar(text), method)):
        _, lookahead, actions = explanation.conflict
        choices = "/".join("s" if kind == "shift" else f"r{n}" for kind, n in actions)
        found.append(f"{' '.join(explanation.stack)} on {lookahead}: {choices}")
    assert found == expected


def test_description():
    built = construct(grammar("S -> i S | i S e S | a"), "lalr1")
    assert describe(built.machine, next(explain(built))) == [
        "shift/reduce conflict in state 4, after i S, on e",
        "  shift:     S -> i S • e S",
        "  reduce 1:  S -> i S •",
        "  input:     i a • e",
    ]


def test_example_is_shortest_in_terminals_not_in_stack_symbols():
    built = construct(grammar("S -> L X | a a X ; L -> b b b ; X -> c | c"), "lalr1")
    assert [found.example for found in explain(built)] == [("a", "a", "c")]


DOUBLING = " ; ".join(f"A{n} -> A{n + 1} A{n + 1}" for n in range(60)) + " ; A60 -> a"


@pytest.mark.parametrize("rest", ["A0 -> b A0", DOUBLING], ids=["none", "astronomical"])
def test_no_example_where_there_is_no_short_one(rest):
    built = construct(grammar(f"S -> A0 x | A0 x ; {rest}"), "slr1")
    assert [(found.stack, found.example) for found in explain(built)] == [(("A0", "x"), None)]


def test_lalr_example_takes_a_route_that_brings_the_lookahead():
    text = "S -> X x | b b X y ; X -> A | B ; A -> c ; B -> c"
    found = explain(construct(grammar(text), "lalr1"))
    assert {e.conflict.lookahead: e.example for e in found} == {"x": ("c",), "y": ("b", "b", "c")}
