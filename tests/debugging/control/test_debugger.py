import io
import os
import random
from itertools import islice

import pytest

from tests.program_generator import generate
from wlp4.backend import call_stack
from wlp4.emulator.recording import calls
from wlp4.emulator.recording import timeline as timeline_module
from wlp4.mips.instructions import decode
from wlp4_server.debugging.control import code_map
from wlp4_server.debugging.control.breakpoints import Request
from wlp4_server.debugging.control.debugger import Debugger
from wlp4_server.debugging.control.loading import LaunchFailed
from wlp4_server.debugging.inspection import allocations, layouts
from wlp4_server.debugging.inspection import state as state_module

FIB = """\
int fib(int n) {
  int r = 1;
  if (n > 1) {
    r = fib(n - 1) + fib(n - 2);
  } else {
  }
  return r;
}
int wain(int a, int b) {
  // a comment
  a = fib(a);
  println(a);
  return a / b;
}
"""
LOOPS = """\
int down(int n) { while (n > 0) { n = n - 1; } return n; }
int twice(int n) { int m = 0; m = n + n; return m; }
int wain(int a, int b) {
  int* p = NULL;
  p = new int[2];
  while (b < a) {
    *p = twice(b)
      + twice(getchar())
      + down(2);
    if (down(1) == b % 2) { putchar(65); } else {
      println(*p);
    }
    b = b + 1;
  }
  delete [] p;
  return b;
}
"""
ASSEMBLY = """\
.import print
sw $31, -4($30)
lis $4
.word 4
sub $30, $30, $4
lis $5
.word count
jalr $5
lis $6
.word print
jalr $6
add $30, $30, $4
lw $31, -4($30)
jr $31
count:
beq $1, $0, done
sw $31, -4($30)
sub $30, $30, $4
sub $1, $1, $4
jalr $5
add $30, $30, $4
lw $31, -4($30)
done: jr $31
"""


def debug(text, *args, lines=(), **options):
    """Stopped on entry."""
    path = "p.asm" if text is ASSEMBLY else "p.wlp4"
    debugger = Debugger(path, args, io.BytesIO(b"abcd"), io.BytesIO(), text=text, **options)
    debugger.set_line_breakpoints(lines)
    assert debugger.start(stop_on_entry=True).reason == "entry"
    return debugger


def stack(debugger):
    return [frame.line for frame in debugger.frames()]


def value(debugger, text):
    return int(debugger.inspector.evaluate(text, next(debugger.frames())).value)


def visit(debugger, *moves):
    return [(debugger.resume(how), stack(debugger))[1] for how in moves]


def values_at_stops(debugger, text, how="continue"):
    found = []
    while debugger.resume(how).reason.endswith("breakpoint"):
        found.append(value(debugger, text))
    return found


def state(debugger):
    machine = debugger.timeline.machine
    return machine.steps, machine.pc, list(machine.registers), machine.memory[-64:].tolist()


def test_entry_has_the_parameters_in_place():
    debugger = debug(FIB, 5, 7)
    assert (stack(debugger), value(debugger, "a"), value(debugger, "b")) == ([11], 5, 7)


def test_breakpoints_move_to_code():
    points = debug(FIB, 1, 1).set_line_breakpoints(map(Request, [1, 5, 10, 14]))
    assert [point.line for point in points] == [2, 7, 11, None]
    assert not points[-1].verified


@pytest.mark.parametrize("request_", [Request(3, "m > 1"), Request(3, None, "often")])
def test_a_bad_condition_is_refused_with_a_reason(request_):
    [point] = debug(FIB, 1, 1).set_line_breakpoints([request_])
    assert not point.verified
    assert (request_.condition or request_.hit_condition) in point.message


def test_a_line_is_not_entered_again_by_a_return():
    assert values_at_stops(debug(FIB, 4, 1, lines=[Request(4)]), "n") == [4, 3, 2, 2]


def test_a_statement_over_several_lines_is_entered_once():
    assert values_at_stops(debug(LOOPS, 3, 0, lines=[Request(8)]), "b") == [0, 1, 2]


def test_a_loop_on_one_line_hits_each_turn_but_its_function_once():
    assert values_at_stops(debug(LOOPS, 1, 0, lines=[Request(1)]), "n") == [2, 1, 0, 1, 0]
    debugger = debug(LOOPS, 1, 0)
    debugger.set_function_breakpoints([Request("down")])
    assert values_at_stops(debugger, "n") == [2, 1]
    assert values_at_stops(debugger, "n", "reverse-continue") == [1, 2]


@pytest.mark.parametrize(
    ("condition", "hits", "expected"),
    [
        ("b % 2 == 1", None, [1, 3, 5]),
        (None, "3", [2]),
        (None, ">= 5", [4, 5]),
        ("b > 0", "% 2", [2, 4]),
    ],
)
def test_conditions_hold_in_both_directions(condition, hits, expected):
    debugger = debug(LOOPS, 6, 0, lines=[Request(13, condition, hits)])
    assert values_at_stops(debugger, "b") == expected
    assert values_at_stops(debugger, "b", "reverse-continue") == expected[::-1]
    assert values_at_stops(debugger, "b") == expected


def test_log_messages_are_printed_once():
    logged = []
    debugger = debug(LOOPS, 2, 0, lines=[Request(13, log_message="b={b}")], log=logged.append)
    reasons = [debugger.resume(how).reason for how in ("continue", "reverse-continue", "continue")]
    assert (reasons, logged) == (["exited", "entry", "exited"], ["b=0", "b=1"])


def test_steps_under_recursion():
    assert visit(debug(FIB, 4, 1), "in", "over", "over", "in", "over", "over", "over", "out") == [
        *([2, 11], [3, 11], [4, 11], [2, 4, 11], [3, 4, 11], [4, 4, 11], [7, 4, 11], [4, 11])
    ]


def test_a_breakpoint_inside_a_call_that_is_stepped_over():
    debugger = debug(FIB, 4, 1, lines=[Request(7, "n == 2")])
    assert debugger.resume("over").reason == "breakpoint"
    assert stack(debugger) == [7, 4, 4, 11]


@pytest.mark.parametrize("checked", [False, True])
def test_a_recursive_call_is_crossed_in_a_few_runs(monkeypatch, checked):
    debugger = Debugger("p.wlp4", (14, 1), io.BytesIO(), io.BytesIO(), text=FIB)
    if checked:
        debugger.timeline.check_memory()
    debugger.start(stop_on_entry=True)
    visit(debugger, "in", "over", "over")
    runs, forward = [], debugger.timeline.forward
    monkeypatch.setattr(debugger.timeline, "forward", lambda *a: runs.append(a) or forward(*a))
    assert visit(debugger, "over") == [[7, 11]]
    assert value(debugger, "r") == 610
    assert len(runs) < 10
    assert visit(debugger, "instruction", "instruction back", "back")[-1] == [4, 11]


@pytest.mark.parametrize(("text", "args"), [(FIB, (4, 1)), (LOOPS, (3, 0)), (ASSEMBLY, (8, 0))])
def test_steps_forward_and_back_restore_the_state(text, args):
    chance = random.Random(8)
    debugger, states = debug(text, *args), []
    for _ in range(40):
        if not debugger.timeline.machine.halted:
            states.append(state(debugger))
            debugger.resume(chance.choice(["in", "in", "in", "over"]))
    for expected in reversed(states):
        debugger.resume("back")
        assert state(debugger) == expected


@pytest.mark.parametrize(
    ("text", "args", "ins"),
    [(FIB, (5, 1), 0), (FIB, (5, 1), 1), (LOOPS, (3, 0), 0), (ASSEMBLY, (8, 0), 0)],
)
def test_back_undoes_over_however_the_place_was_reached(text, args, ins):
    debugger, states = debug(text, *args), []
    visit(debugger, *["in"] * ins)
    depth = len(stack(debugger))
    while len(stack(debugger)) == depth:
        states.append(state(debugger))
        debugger.resume("over")
    debugger.timeline.seek(states.pop()[0])
    visit(debugger, "instruction", "instruction back")
    for expected in reversed(states):
        debugger.resume("back")
        assert state(debugger) == expected


def test_a_fault_can_be_left_backwards():
    debugger = debug(FIB, 2, 0)
    assert debugger.resume("continue")[:2] == ("fault", "division by zero")
    assert visit(debugger, "back", "back") == [[13], [12]]


def test_the_end():
    debugger = debug(FIB, 4, 1)
    assert debugger.resume("out").return_value == 5
    assert visit(debugger, "back") == [[13]]


@pytest.mark.parametrize(("name", "expected"), [("m", [0, 6]), ("n", [])])
def test_a_data_breakpoint_ends_with_its_frame(name, expected):
    debugger = debug(LOOPS, 6, 3, lines=[Request(2)])
    debugger.resume("continue")
    debugger.set_line_breakpoints([])
    address = debugger.inspector.evaluate(name, next(debugger.frames())).address
    debugger.set_data_breakpoints([Request(address)])
    assert values_at_stops(debugger, name) == expected
    assert values_at_stops(debugger, name, "reverse-continue") == expected[::-1]


def test_an_instruction_breakpoint():
    debugger = debug(FIB, 2, 1)
    address = debugger.program.routines[1].start
    debugger.set_instruction_breakpoints([Request(address)])
    assert debugger.resume("continue").reason == "instruction breakpoint"
    assert debugger.timeline.machine.pc == address


def test_pause():
    assert debug(LOOPS, 10**9, 0).resume("continue", lambda: True).reason == "pause"


def test_assembly_is_stepped_by_calls_and_returns():
    debugger = debug(ASSEMBLY, 12, 0)
    debugger.set_function_breakpoints([Request("count", "$1 == 8")])
    assert visit(debugger, "continue") == [[16, 20, 8]]
    assert [frame.routine.name for frame in debugger.frames()] == ["count", "count", "main"]
    assert visit(debugger, *["over"] * 7) == [[n, 20, 8] for n in range(17, 24)]
    assert visit(debugger, "out", "out", "in", "in") == [[21, 8], [9], [11], [12]]


def test_frames_are_found_lazily():
    debugger = debug(FIB, 300, 1, lines=[Request(7)])
    debugger.resume("continue")
    assert [frame.line for frame in islice(debugger.frames(), 3)] == [7, 4, 4]


@pytest.mark.parametrize(
    ("text", "args", "message"),
    [
        (None, (1, 2), "cannot read"),
        (FIB.replace("a / b", "c"), (1, 2), "p.wlp4:13:10: error"),
        (FIB, (1,), "two integers"),
    ],
)
def test_a_bad_launch(tmp_path, text, args, message):
    with pytest.raises(LaunchFailed, match=message):
        Debugger(str(tmp_path / "p.wlp4"), args, io.BytesIO(), io.BytesIO(), text=text)


@pytest.mark.parametrize("depth", [0, 1, 3])
def test_a_step_over_recursion_stops_in_the_same_call_and_shows_nothing_beyond(depth):
    statement = "if (fib(n - 1) + fib(n - 2) > 0) { r = 1; } else {}"
    text = FIB.replace("r = fib(n - 1) + fib(n - 2);", statement)
    text = text.replace("return r;", "if (n > 11) { println(n); } else {} return r;")
    output = io.BytesIO()
    debugger = Debugger("p.wlp4", (15, 1), io.BytesIO(), output, text=text)
    debugger.start(stop_on_entry=True)
    visit(debugger, *["in", "over", "over"] * (depth + 1))
    assert visit(debugger, "over") == [[7, *[4] * depth, 11]]
    assert value(debugger, "n") == 15 - depth
    assert (
        output.getvalue().split()
        == {0: b"12 13 12 14 12 13", 1: b"12 13 12", 3: b""}[depth].split()
    )


def history(debugger, most):
    """By step: whether a line is entered there, and how many calls deep it is."""
    machine, depth, seen = debugger.timeline.machine, 0, {}
    while not machine.halted and len(seen) < most:
        seen[machine.steps] = machine.pc in debugger._code.entries, depth
        name, _, s, _, _ = decode(machine.memory[machine.pc // 4])
        depth += (name == "jalr") - ((name, s) == ("jr", 31))
        debugger.timeline.forward(1)
    return seen


@pytest.mark.parametrize("tier", ["never", "always"])
@pytest.mark.parametrize("seed", range(int(os.environ.get("WLP4_STEP_SEEDS", "2"))))
def test_steps_from_anywhere_agree_with_counting_calls(tier, seed, monkeypatch):
    monkeypatch.setenv("WLP4_TRANSLATE", tier)
    monkeypatch.setattr(calls, "_SHORTEST_STRETCH", 30)
    spinning = LOOPS.replace("down(2)", "down(200) + down(200)").replace(
        "b = b + 1;", "if (b == 1) { a = a + down(1); } else {} b = b + 1 + down(200);"
    )
    text, args = [(FIB, (9, 1)), (spinning, (3, 0))][seed] if seed < 2 else generate(seed, 4)[:2]
    seen = history(debug(text, *args), 10_000)
    debugger, chance, first = debug(text, *args), random.Random(seed), min(seen)
    timeline = debugger.timeline
    while timeline.machine.steps < max(seen):
        timeline.forward(chance.randrange(1, 150))
    for origin in chance.choices(range(first + 1, max(seen)), k=25):
        lowest = seen[origin][1]
        for expected in range(origin - 1, first - 1, -1):
            is_entry, depth = seen[expected]
            if is_entry and depth <= lowest:
                break
            lowest = min(lowest, depth)
        timeline.seek(origin)
        debugger.resume("back")
        assert timeline.machine.steps == expected
        own = seen[expected][1]
        later = (step for step in seen if step > expected)
        ends = (step for step in later if seen[step] == (True, own) or seen[step][1] < own)
        if end := next(ends, None):
            debugger.resume("over")
            assert timeline.machine.steps == end
            visit(debugger, "instruction", "instruction back")


@pytest.mark.parametrize(
    ("text", "args", "line"),
    [
        (FIB, (23, 1), 12),
        (LOOPS.replace("down(2)", " + ".join(["down(2500)"] * 100)), (1, 0), 10),
    ],
    ids=["recursion", "many loops with no frame"],
)
def test_a_long_line_is_not_replayed_to_step_back_over_it(text, args, line, monkeypatch):
    monkeypatch.setenv("WLP4_TRANSLATE", "never")
    monkeypatch.setattr(timeline_module, "CHECKPOINT_SECONDS", 60)
    debugger = debug(text, *args, lines=[Request(line)])
    timeline, machine = debugger.timeline, debugger.timeline.machine
    while timeline.forward(100_000, debugger._breakpoints.traps).reason == "steps":
        timeline.checkpoints.save()
    length = machine.steps
    assert visit(debugger, "back") == [[11 if text is FIB else 7]]
    replayed = machine.steps + machine.undone_steps - length
    assert replayed < 300_000 < length // 5


@pytest.mark.parametrize(
    ("statements", "count"),
    [
        ("a = f() + f() + f();", 2),
        ("a = f();\na = f();", 0),
        ("if (a < b) { a = f(); } else {} a = f();", 0),
        ("a = f(); while (f() < b) {}", 0),
    ],
)
def test_a_call_is_a_later_one_only_if_every_way_to_it_passes_another(statements, count):
    text = f"int f() {{ return 1; }}\nint wain(int a, int b) {{\n{statements}\nreturn a; }}"
    assert len(debug(text, 1, 1).timeline.machine.unnoted_calls) == count


def test_a_procedure_is_read_once_however_many_conditions_are_in_it(monkeypatch):
    read = []
    monkeypatch.setattr(
        layouts, "frame_shapes", lambda *a, f=layouts.frame_shapes: read.append(a) or f(*a)
    )
    monkeypatch.setattr(call_stack, "frame_shapes", layouts.frame_shapes)
    lines = [Request(line, "a == 0") for line in range(2, 52)]
    text = "int wain(int a, int b) {\n" + "a = a + 1;\n" * 50 + "return a; }"
    assert debug(text, 1, 1, lines=lines).resume("continue").return_value == 51
    assert len(read) == 1


def test_the_jumps_out_of_nested_blocks_are_followed_once(monkeypatch):
    followed, follow = [], code_map._jump_from
    monkeypatch.setattr(code_map, "_jump_from", lambda *a: followed.append(a) or follow(*a))
    body = "if (a > 0) {\n" * 100 + "} else { a = 0; }\n" * 100
    debugger = debug(f"int wain(int a, int b) {{\n{body}return a; }}", 1, 1)
    assert len(followed) < 3 * len(debugger.program.words)


def test_a_data_breakpoint_ends_with_a_frame_too_large_for_an_offset():
    locals_ = "".join(f"int v{n} = 0; " for n in range(8200))
    text = f"int f(int n) {{ {locals_}int m = 0;\nm = n; return m; }}\n"
    debugger = debug(text + "int wain(int a, int b) { return f(a) + f(b); }", 5, 6)
    debugger.set_line_breakpoints([Request(2)])
    debugger.resume("continue")
    debugger.set_line_breakpoints([])
    address = debugger.inspector.evaluate("m", next(debugger.frames())).address
    debugger.set_data_breakpoints([Request(address)])
    assert values_at_stops(debugger, "m") == [5]


def test_stores_through_a_pointer_do_not_walk_the_stack(monkeypatch):
    text = """int g(int* p, int n) { *p = n; if (n > 1) { n = g(p, n - 1); } else {} return n; }
    int f(int a) { int x = 0;
      return g(&x, a); }
    int wain(int a, int b) { return f(a) + f(b); }"""
    debugger = debug(text, 50, 50, lines=[Request(3, hit_condition="1")])
    debugger.resume("continue")
    address = debugger.inspector.evaluate("x", next(debugger.frames())).address
    debugger.set_data_breakpoints([Request(address, hit_condition=">= 50")])
    walks, walk = [], state_module.walk_stack
    monkeypatch.setattr(state_module, "walk_stack", lambda *a: walks.append(a) or walk(*a))
    assert values_at_stops(debugger, "*p") == [1]
    assert len(walks) < 5


REALLOCATING = """\
int wain(int a, int b) {
  int* p = NULL;
  while (a > 0) {
    p = new int[a];
    delete [] p;
    a = a - 1;
  }
  return 0;
}
"""


def shown(debugger, text="p"):
    return debugger.inspector.evaluate(text, next(debugger.frames())).value.partition("(")[2][:-1]


def test_a_block_has_the_length_that_was_asked_for_at_any_time():
    debugger = debug(REALLOCATING, 3, 0, lines=[Request(5)])
    moves = ["continue"] * 3 + ["reverse-continue"] * 2
    lengths = [(debugger.resume(how), shown(debugger))[1] for how in moves]
    assert lengths == [f"a block of {length}" for length in (3, 2, 1, 2, 3)]
    debugger.inspector.set_expression("a", "2", next(debugger.frames()))
    debugger.resume("continue")
    pointer, past = (debugger.inspector.evaluate(p, next(debugger.frames())) for p in ("p", "p+2"))
    assert (pointer.children.count, past.value) == (1, "past the end of a block of 1")


def test_after_too_many_blocks_to_note_only_the_room_is_claimed(monkeypatch):
    monkeypatch.setattr(allocations, "MOST_NOTED", 2)
    debugger = debug(REALLOCATING, 3, 0, lines=[Request(5, "a != 2")])
    moves = "continue", "continue", "reverse-continue"
    lengths = [(debugger.resume(how), shown(debugger))[1] for how in moves]
    assert lengths == ["a block of 3", "a block with room for 3", "a block of 3"]
