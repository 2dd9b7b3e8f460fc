from dataclasses import asdict

import pytest

from tests.ir_text import lowered
from wlp4.ir.analysis.effects import procedure_effects


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("if (n < 0) { n = n / 2; } else {}", ""),
        ("n = 2 % n;", "faults"),
        ("n = n / 0;", "faults"),
        ("n = *p;", "reads faults"),
        ("*p = n;", "writes faults"),
        ("p = new int[n];", "writes reads faults"),
        ("n = getchar();", "does_io"),
        ("while (n < 0) {}", "loops"),
        ("n = f(p, n);", "loops"),
    ],
)
def test_a_procedure_and_its_caller(body, expected):
    source = f"int f(int* p, int n) {{ {body} return n; }}"
    effects = procedure_effects(lowered(source + "int wain(int* a, int n) { return f(a, n); }"))
    assert " ".join(name for name, may in asdict(effects["f"]).items() if may) == expected
    assert effects["wain"] == effects["f"]
    assert effects["f"].is_removable == (not expected)
