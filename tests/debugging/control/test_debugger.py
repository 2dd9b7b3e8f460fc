import io
from itertools import islice

import pytest

from tests.debugging.control.driving import (
    FIB,
    LOOPS,
    debug,
    stack,
    value,
    visit,
)
from wlp4_server.debugging.control.breakpoints import Request
from wlp4_server.debugging.control.debugger import Debugger
from wlp4_server.debugging.control.loading import LaunchFailed


def test_entry_has_the_parameters_in_place():
    debugger = debug(FIB, 5, 7)
    assert (stack(debugger), value(debugger, "a"), value(debugger, "b")) == ([11], 5, 7)


def test_the_end():
    debugger = debug(FIB, 4, 1)
    assert debugger.resume("out").return_value == 5
    assert visit(debugger, "back") == [[13]]


def test_pause():
    assert debug(LOOPS, 10**9, 0).resume("continue", lambda: True).reason == "pause"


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
