"""What the editor said that it can do."""

from dataclasses import dataclass, field
from typing import Any

from lsprotocol import types
from pygls.capabilities import get_capability  # type: ignore[attr-defined]


@dataclass(frozen=True, slots=True)
class Client:
    encoding: str = "utf-16"
    markdown_hover: bool = False
    definition_links: bool = False
    related_information: bool = False
    progress: bool = False
    configuration: bool = False
    capabilities: types.ClientCapabilities = field(default_factory=types.ClientCapabilities)

    def announced(self, path: str) -> Any:
        """A capability such as "text_document.rename.prepare_support", or None."""
        return get_capability(self.capabilities, path)


def read_client(capabilities: types.ClientCapabilities, encoding: str) -> Client:
    def announced(path: str) -> bool:
        return bool(get_capability(capabilities, path))

    formats = get_capability(capabilities, "text_document.hover.content_format")
    return Client(
        encoding=encoding,
        markdown_hover=bool(formats and formats[0] == types.MarkupKind.Markdown),
        definition_links=announced("text_document.definition.link_support"),
        related_information=announced("text_document.publish_diagnostics.related_information"),
        progress=announced("window.work_done_progress"),
        configuration=announced("workspace.configuration"),
        capabilities=capabilities,
    )
