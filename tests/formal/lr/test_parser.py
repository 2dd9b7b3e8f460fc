import random
from dataclasses import replace

import pytest

from tests.formal.lr.notation import EXPRESSIONS, PAIRS, grammar, rows
from wlp4.formal.lr.construction import construct
from wlp4.formal.lr.parser import parse, trace
from wlp4.formal.lr.table import ACCEPT, Action, Table


@pytest.mark.parametrize(
    ("text", "method", "symbols", "expected", "position"),
    [
        (EXPRESSIONS, "slr1", "id * id + id", "s5 r6 r4 s7 s5 r6 r3 r2 s6 s5 r6 r4 r1 acc", None),
        (EXPRESSIONS, "slr1", "id + * id", "s5 r6 r4 r2 s6", 3),
        (EXPRESSIONS, "slr1", "E", "", 1),
        (EXPRESSIONS, "slr1", "id $", "s5", 2),
        (PAIRS, "lr1", "c d d", "s3 s4 r3 r2 s7 r3 r1 acc", None),
        (PAIRS, "lr1", "c c d", "s3 s3 s4", 4),
        (PAIRS, "lalr1", "c c d", "s3 s3 s4 r3 r2 r2", 4),
    ],
)
def test_steps(text, method, symbols, expected, position):
    result = parse(construct(grammar(text), method).table, symbols.split())
    codes = ["acc" if a == ACCEPT else f"{a.kind[0]}{a.target}" for a, _ in result.steps]
    assert " ".join(codes) == expected
    assert (result.failure and result.failure.position) == position


def test_trace_and_reason():
    table = construct(grammar(PAIRS), "lr1").table
    result = parse(table, "ddd")
    assert [(tuple(a), tuple(b), *rest) for a, b, *rest in trace(table, "ddd", result)] == [
        ((0,), (), 0, ("shift", 4)),
        ((0, 4), ("d",), 1, ("reduce", 3)),
        ((0, 2), ("C",), 1, ("shift", 7)),
        ((0, 2, 7), ("C", "d"), 2, None),
    ]
    assert result.failure.reason == "unexpected `d`; expected end of input"


def test_table_with_no_end_action_accepts_unprompted():
    table = Table(grammar("S -> BOF EOF").rules, rows("0 BOF:s1 ; 1 EOF:s2"))
    assert parse(table, ["BOF", "EOF"]).reductions == [0]
    assert parse(table, ["BOF"]).failure.position == 2
    assert parse(table, ["BOF", "EOF", "EOF"]).failure.position == 3


def test_deep_input():
    symbols = ["("] * 5000 + ["id"] + [")"] * 5000
    assert parse(construct(grammar(EXPRESSIONS), "lalr1").table, symbols).tree.leaves() == symbols


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("0 a:r1 A:g0", "for ever"),
        ("0 a:r1 A:g1 ; 1 a:r2", "for ever"),
        ("0 a:r1", "no transition"),
        ("0 a:r1 A:r1", "no transition"),
        ("0 a:r2", "not on top"),
        ("0 a:r9", "does not exist"),
        ("0 a:s99", "unexpected end of input"),
        ("0 a:s1 ; 1 $:acc", "unexpected end of input"),
    ],
)
def test_malformed_table(text, reason):
    table = Table(grammar("S -> a A b ; A -> ε | A").rules, rows(text), "$")
    assert reason in parse(table, ["a"]).failure.reason


def test_astronomical_empty_tree_is_refused(monkeypatch):
    monkeypatch.setattr("wlp4.formal.lr.parser.MAX_EMPTY_SUBTREES", 1000)
    doubling = " ; ".join(f"A{n} -> A{n + 1} A{n + 1}" for n in range(40))
    table = construct(grammar(f"{doubling} ; A40 -> ε"), "slr1").table
    assert "empty subtrees" in parse(table, []).failure.reason


def test_damaged_table_gives_a_true_tree_or_a_failure():
    rng = random.Random(1)
    table = construct(grammar("S -> A S b | c ; A -> ε | a | A"), "slr1").table
    accepted = 0
    for _ in range(1000):
        actions = {state: dict(row) for state, row in table.actions.items()}
        for _ in range(3):
            wrong = Action(rng.choice(["shift", "reduce"]), rng.randint(-1, 8))
            rng.choice(list(actions.values()))[rng.choice("SAabc$")] = wrong
        symbols = list(rng.choice(["c", "acb", "cb", "aacbb", "ab"]))
        result = parse(replace(table, actions=actions), symbols)
        assert (result.tree is None) != (result.failure is None)
        if result.tree:
            accepted += 1
            assert result.tree.leaves() == symbols
            assert {n.rule for n, _ in result.tree.walk() if n.children} <= set(table.rules)
    assert accepted
