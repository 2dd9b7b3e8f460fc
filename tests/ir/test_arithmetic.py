import io
import itertools

import pytest

from tests.backend.running import build, wain
from wlp4.emulator.session import run_program
from wlp4.ir.arithmetic import evaluate, holds
from wlp4.ir.code import Condition, Op

EDGES = (0, 1, -1, 2, 7, -7, 65536, 2**31 - 1, -(2**31))


@pytest.mark.parametrize(
    ("op", "sign"), [(Op.ADD, "+"), (Op.SUB, "-"), (Op.MUL, "*"), (Op.DIV, "/"), (Op.REM, "%")]
)
def test_agrees_with_the_machine(op, sign):
    program = build(wain(f"return a {sign} b;"))
    for a, b in itertools.product(EDGES, repeat=2):
        outcome = run_program(program, (a, b), io.BytesIO(), io.BytesIO(), 1000)
        assert evaluate(op, a, b, 4) == (outcome.return_value if outcome.status == "ok" else None)


@pytest.mark.parametrize(
    ("a", "b", "true"),
    [(-1, 1, {"!=", "<", "<="}), (1, -1, {"!=", "<u", "<=u"}), (-5, -5, {"==", "<=", "<=u"})],
)
def test_conditions(a, b, true):
    assert {condition.value for condition in Condition if holds(condition, a, b, 4)} == true
