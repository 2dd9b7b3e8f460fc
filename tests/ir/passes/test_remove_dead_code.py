import pytest

from tests.ir_text import after, lowered
from wlp4.ir.passes.promote_variables import promote_variables
from wlp4.ir.passes.remove_dead_code import remove_dead_code

CALLEES = """
int square(int n) { return n * n; }
int spin(int n) { while (n < 1) {} return n; }
int descend(int n) { return descend(n); }
int say(int n) { println(n); return n; }
"""


@pytest.mark.parametrize(
    ("body", "left"),
    [
        ("x = n * n + n / 2;", ""),
        ("x = 1 / n;", "div"),
        ("x = 1 / n + 2 % n;", "div"),
        ("x = n / 0;", "div"),
        ("x = *(a + 1);", "add load"),
        ("x = *a + *a;", "load"),
        ("*a = 1; x = *a;", "store"),
        ("if (n < 0) { x = *a; } else { x = *a; } x = *a;", "branch load load load"),
        ("a = &n; x = *a + *(a + 1);", "set address add load"),
        ("x = getchar();", "getchar"),
        ("a = new int[n];", "new"),
        ("delete [] NULL;", ""),
        ("delete [] a;", "delete"),
        ("x = square(square(n));", ""),
        ("x = spin(n) + descend(n) + say(n);", "call call call"),
        ("while (n < 1) { x = x + 1; }", "branch"),
    ],
)
def test_what_is_left_when_no_result_is_used(body, left):
    module = lowered(f"{CALLEES} int wain(int* a, int n) {{ int x = 0; {body} return 0; }}")
    after(module, promote_variables, remove_dead_code)
    names = [instruction.op.name.lower() for instruction in module.wain.instructions()]
    assert [name for name in names if name not in ("parameter", "jump", "return")] == left.split()
