import pytest

from tests.ir_interpreter import interpret
from tests.ir_text import after, lowered
from wlp4.ir.code import Op
from wlp4.ir.passes.promote_variables import promote_variables
from wlp4.ir.passes.remove_dead_stores import remove_dead_stores


@pytest.mark.parametrize(
    ("body", "stored"),
    [
        ("*p = 1; *p = 2; *p = 3;", [3]),
        ("*p = 1; println(n); *p = 2;", [1, 2]),
        ("*p = 1; *p = 2; println(n); *p = 3;", [2, 3]),
        ("*p = 1; n = 1 / n; *p = 2;", [1, 2]),
        ("*p = 1; *a = 2; *p = 3;", [1, 2, 3]),
        ("n = *p; *p = 1; println(n); *a = 2; *p = 3;", [2, 3]),
        ("n = *p; *p = 1; n = *a; *p = 2;", [1, 2]),
        ("n = *p; *p = 1; n = peek(a); *p = 2;", [1, 2]),
        ("x = 1; x = 2; n = peek(&x); x = 3;", [2]),
        ("x = 1; if (n < 9) { x = 2; } else { *&x = 3; } n = peek(&x);", [2, 3]),
        ("x = 1; if (n < 9) { x = 2; } else {} n = peek(&x);", [1, 2]),
        ("x = 1; n = *(a + (&x - a)); x = 2;", [1]),
        ("x = 1; while (n < 9) { n = n + peek(&x); x = 2; }", [1, 2]),
    ],
)
def test_the_stores_that_stay(body, stored):
    """With one element in the array, `p` is NULL."""
    lines = body.replace(";", ";\n")
    source = f"""
        int peek(int* p) {{ return *p; }}
        int wain(int* a, int n) {{
          int x = 0; int* p = NULL;
          if (n > 1) {{ p = a; }} else {{}}
          {lines}
          return n;
        }}"""
    module = after(lowered(source), promote_variables, remove_dead_stores)
    stores = [i for i in module.wain.instructions() if i.op in (Op.SET, Op.STORE)]
    assert [store.operands[-1] for store in stores] == stored
    for array in ([5], [5, 6]):
        assert interpret(module, array).behaviour == interpret(lowered(source), array).behaviour
