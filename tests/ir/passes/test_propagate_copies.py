from tests.ir_text import assert_becomes
from wlp4.ir.passes.propagate_copies import propagate_copies


def test_copies_go_and_so_do_phis_that_then_have_one_value():
    assert_becomes(
        """
        procedure wain(a, b)
        entry:
            %a = parameter 0
            %one = copy 1
            %step = copy %one
            jump outer
        outer:
            %x = phi [entry: %a], [inner: %z]
            %n = phi [entry: 0], [inner: %more]
            %more = add %n, %step
            branch %n < %x, inner, end
        inner:
            %y = phi [outer: %x], [inner: %z]
            %z = copy %y
            branch %z < 0, inner, outer
        end:
            return %x
        """,
        """
        procedure wain(a, b)
        entry:
            %a = parameter 0
            jump outer
        outer:
            %n = phi [entry: 0], [inner: %more]
            %more = add %n, 1
            branch %n < %a, inner, end
        inner:
            branch %a < 0, inner, outer
        end:
            return %a
        """,
        propagate_copies,
    )
