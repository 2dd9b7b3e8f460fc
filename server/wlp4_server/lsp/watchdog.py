"""Ends the server when the editor dies, even if something else holds our stdin open."""

import os
import sys
import threading
import time

_POLL_SECONDS = 0.5


def exit_with(process_id: int) -> None:
    def watch() -> None:
        _wait_for_end(process_id)
        os._exit(1)  # A running program ends when its pipe closes.

    threading.Thread(target=watch, name="watch the editor", daemon=True).start()


if sys.platform == "win32":
    import _winapi

    def _wait_for_end(process_id: int) -> None:
        # Not os.kill(process_id, 0), which on Windows signals or ends the process.
        while True:
            try:
                handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, process_id)
            except PermissionError:  # It exists, but is not ours to wait on.
                time.sleep(_POLL_SECONDS)
            except OSError:
                return
            else:
                _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
                return

else:

    def _wait_for_end(process_id: int) -> None:
        # A dead process answers signals until it is reaped, but its children leave it at once.
        is_parent = os.getppid() == process_id
        while not is_parent or os.getppid() == process_id:
            try:
                os.kill(process_id, 0)
            except ProcessLookupError:
                return
            except PermissionError:  # It exists, and is another user's.
                pass
            time.sleep(_POLL_SECONDS)
