"""What the passes over values achieve, and what they must leave alone."""

from collections import Counter

import pytest

from tests.ir_interpreter import interpret
from tests.ir_text import after, lowered, printed
from wlp4.ir.code import Op
from wlp4.ir.passes.invert_loops import invert_loops
from wlp4.ir.passes.number_values import number_values
from wlp4.ir.passes.promote_variables import promote_variables
from wlp4.ir.passes.propagate_constants import propagate_constants
from wlp4.ir.passes.propagate_copies import propagate_copies
from wlp4.ir.passes.rearrange_sums import rearrange_sums
from wlp4.ir.passes.remove_dead_code import remove_dead_code
from wlp4.ir.passes.simplify_algebra import simplify_algebra
from wlp4.ir.passes.simplify_comparisons import simplify_comparisons

ALL = (propagate_constants, propagate_copies, simplify_algebra, rearrange_sums, number_values) * 2


def optimised(body, passes=ALL, parameters="int a, int b"):
    module = lowered(f"int wain({parameters}) {{ {body} }}")
    return after(module, promote_variables, *passes, remove_dead_code)


def code(module):
    """Without the parameters, which are %1 and %2 if both are used."""
    lines = [line.strip() for line in printed(module).splitlines() if line.startswith(" ")]
    return "; ".join(line for line in lines if "parameter" not in line)


def count(module, *ops):
    found = Counter(each.op for each in module.wain.instructions())
    return sum(found[op] for op in ops)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("2147483647 + 1", "return -2147483648"),
        ("(0 - 7) / 2 * 10 + (0 - 7) % 2", "return -31"),
        ("1 / 0 * 0", "%1 = div 1, 0; return 0"),
        ("(a + 0) * 1 / 1", "return %1"),
        ("a + b - a - b + a % 1", "return 0"),
        ("1 + a + 2 - 4", "%2 = add %1, -1; return %2"),
        ("a * 3 + 4 * a", "%2 = mul %1, 7; return %2"),
        ("a * 5 - b * 5", "%3 = sub %1, %2; %4 = mul %3, 5; return %4"),
        ("a - a / 10 * 10", "%2 = rem %1, 10; return %2"),
        ("a * 4 / 4", "%2 = mul %1, 4; %3 = div %2, 4; return %3"),
    ],
)
def test_expression(expression, expected):
    assert code(optimised(f"return {expression};")) == expected


def test_a_constant_survives_a_loop_and_a_branch_never_taken():
    module = optimised(
        """int debug = 0; int x = 3;
        while (a < b) { if (debug == 1) { x = 1; debug = a; } else {} a = a + 1; }
        return x;""",
        [propagate_constants],
    )
    assert code(module).endswith("return 3")
    assert count(module, Op.BRANCH) == 1


def test_invariants_are_added_first():
    module = optimised("int i = 0; while (i < 9) { println(a + i + b); i = i + 1; } return 0;")
    assert "add %1, %2" in code(module)


def test_the_constant_of_an_address_comes_last():
    assert code(optimised("return *(a + (n + 2));", parameters="int* a, int n")) == (
        "%3 = mul %2, 4; %4 = add %1, %3; %5 = add %4, 8; %6 = load %5; return %6"
    )


def test_a_neighbouring_address_is_an_offset():
    body = "println(*(a + n)); n = n + 1; println(n); return *(a + n);"
    assert count(optimised(body, [number_values], "int* a, int n"), Op.MUL) == 1


@pytest.mark.parametrize(
    ("block", "nodes"),
    [
        ("a = b + c; b = a - d; c = b + c; d = a - d;", 3),
        ("a = b + c; b = b - d; c = c + d; d = b + c;", 4),
        ("a = b + c; d = c + b;", 1),
    ],
)
def test_a_block_shares_its_common_subexpressions(block, nodes):
    body = f"""int c = 0; int d = 0; c = getchar(); d = getchar(); {block}
        println(a); println(b); println(c); return d;"""
    assert count(optimised(body, [number_values]), Op.ADD, Op.SUB) == nodes


@pytest.mark.parametrize(
    ("between", "loads"),
    [
        ("println(n);", 1),
        ("*(a + 1) = n;", 1),
        ("*a = n;", 1),
        ("*(a + n) = *a;", 1),
        ("while (n > 0) { n = n - *a; }", 1),
        ("*(a + n) = 0;", 2),
        ("*(a + 1073741824) = n; *(a + n) = 0;", 2),
        ("if (n > 0) { *a = 0; } else {}", 2),
        ("while (n > 0) { println(*a); *(a + n) = 0; n = n - 1; }", 3),
        ("delete [] a;", 2),
    ],
)
def test_a_load_is_repeated_only_if_the_word_may_have_changed(between, loads):
    module = optimised(f"println(*a); {between} return *a;", parameters="int* a, int n")
    assert count(module, Op.LOAD) == loads


def test_partition_swaps_without_loading_again():
    module = optimised(
        """int i = 0; int j = 0; int v = 0; int x = 0; int going = 1;
        j = n - 1; v = *(a + (n - 1));
        while (going == 1) {
          i = i + 1; while (*(a + i) < v) { i = i + 1; }
          j = j - 1; while (*(a + j) > v) { j = j - 1; }
          if (i >= j) { going = 0; } else { x = *(a + i); *(a + i) = *(a + j); *(a + j) = x; }
        }
        x = *(a + i); *(a + i) = *(a + (n - 1)); *(a + (n - 1)) = x;
        i = 0; while (i < n) { println(*(a + i)); i = i + 1; }
        return 0;""",
        parameters="int* a, int n",
    )
    # The pivot, the two scans, the last swap's two, and the printing.
    assert (count(module, Op.LOAD), count(module, Op.STORE)) == (6, 4)
    output = interpret(module, (-99, 7, 2, 9, 4, 8, 1, 5)).output
    assert output.split() == b"-99 1 2 4 5 8 7 9".split()


@pytest.mark.parametrize(
    ("statement", "orders"),
    [
        ("if (a < b) {} else { if (a > b) { println(1); } else {} }", 1),
        ("if (getchar() < 0) { println(1); } else {}", 0),
        ("if (a % 10 < 10) { println(1); } else {}", 0),
        ("while (a > 0) { a = a / 10; }", 1),
        ("while (a < b) { println(a); a = a + 1; }", 1),
        ("while (a > b) { println(a); a = a - 1; }", 1),
        ("while (a < b) { println(a); a = a + 2; }", 2),
        ("while (a < b) { a = a + 1; b = b - 1; }", 2),
        ("if (a % 2 > 0) { println(1); } else {}", 0),
        ("if (a >= 0) { if (a + 1 > 0) { println(1); } else {} } else {}", 2),
    ],
)
def test_orders_that_remain(statement, orders):
    module = optimised(f"{statement} return a;", (invert_loops, *ALL, simplify_comparisons))
    assert code(module).count("<") == orders
