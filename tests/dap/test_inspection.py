import base64

from tests.dap.programs import BLOCK, FACTORIAL


def test_pointers_expressions_and_new_values(editor):
    editor.start(BLOCK, 3, 5)
    editor.stop()
    assert editor.values() == {"a": "3", "b": "4", "p": "NULL"}
    editor.go("continue")
    assert [scope["name"] for scope in editor.scopes()][1:] == ["Registers", "Stack", "Heap"]
    assert all(editor.children(scope) for scope in editor.scopes())
    pointer = editor.children(editor.scopes()[0])["p"]
    assert pointer["indexedVariables"] == 3
    assert editor.children(pointer, filter="named") == {}
    [element] = editor.children(pointer, filter="indexed", start=1, count=1).values()
    assert element["value"] == editor.evaluate(element["evaluateName"]) == "7"
    reference = pointer["variablesReference"]
    changed = editor.ask("setVariable", variablesReference=reference, name="[1]", value="a * 86")
    assert changed["value"] == "258"
    for context in ("watch", "hover", "repl"):
        assert editor.evaluate("*(p + 1) + b", context) == "262"
    assert "nothing" in editor.refusal("evaluate", expression="nothing")
    read = editor.ask("readMemory", memoryReference=pointer["memoryReference"], offset=4, count=4)
    assert base64.b64decode(read["data"]) == b"\0\0\1\2"


def test_disassembly_and_steps_by_instruction(editor):
    def here():
        return editor.frames()[0]["instructionPointerReference"]

    editor.start(FACTORIAL, 13)
    editor.stop()
    start = here()
    rows = editor.ask(
        "disassemble", memoryReference=start, instructionOffset=-200, instructionCount=203
    )["instructions"]
    assert (len(rows), rows[0]["presentationHint"]) == (203, "invalid")
    assert (rows[200]["address"], rows[200]["line"]) == (start, 13)
    editor.go("next", granularity="instruction")
    assert here() == rows[201]["address"]
    editor.go("stepBack", granularity="instruction")
    assert here() == start
    wanted = [{"instructionReference": start, "offset": 8}]
    editor.ask("setInstructionBreakpoints", breakpoints=wanted)
    assert editor.go("continue") == ("instruction breakpoint", 13)
    assert here() == rows[202]["address"]


def test_an_overflowed_stack_comes_a_page_at_a_time(editor):
    editor.start("int f(int n) { return f(n); }\nint wain(int a, int b) { return f(a); }\n")
    assert editor.event("stopped")["text"].startswith("stack overflow")
    page = editor.ask("stackTrace", threadId=1, startFrame=30_000, levels=20)
    assert len(page["stackFrames"]) == 20
    assert page["totalFrames"] > 30_020
