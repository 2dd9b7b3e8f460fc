"""What the editor said that it can do."""

from typing import Any, NamedTuple

from lsprotocol import types
from pygls.capabilities import get_capability  # type: ignore[attr-defined]


class Client(NamedTuple):
    capabilities: types.ClientCapabilities
    encoding: str = "utf-16"
    """What its columns count."""

    def announced(self, path: str) -> Any:
        """A capability such as "text_document.rename.prepare_support", or None."""
        return get_capability(self.capabilities, path)

    @property
    def takes_code_actions(self) -> bool:
        """Otherwise it takes only commands, which cannot hold an edit."""
        return bool(self.announced("text_document.code_action.code_action_literal_support"))

    @property
    def shows_progress(self) -> bool:
        return bool(self.announced("window.work_done_progress"))
