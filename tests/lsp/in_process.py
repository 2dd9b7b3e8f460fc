"""A server in this process, where capabilities and the order of events are cheap to choose."""

import io
import json

from pygls.io_ import StdoutWriter

from wlp4_server.framing import batches
from wlp4_server.lsp.diagnostics import publish_due
from wlp4_server.lsp.features import make_server


def encoded(message):
    return json.dumps({"jsonrpc": "2.0", **message}).encode()


class InProcess:
    def __init__(self, **capabilities):
        self.server = make_server()
        self.offers = self.request("initialize", capabilities=capabilities)["capabilities"]

    def sent_by(self, action, *arguments):
        output = io.BytesIO()
        self.server.protocol.set_writer(StdoutWriter(output))
        action(*arguments)
        return [json.loads(body) for batch in batches([output.getvalue()]) for body in batch]

    def send(self, message):
        """Gives the messages that the server sends in reply."""
        return self.sent_by(self.server.protocol.receive, encoded(message))

    def notify(self, method, **params):
        return self.send({"method": method, "params": params})

    def request(self, method, **params):
        [answer] = self.send({"id": 0, "method": method, "params": params})
        return answer["result"]

    def open(self, text, uri="untitled:1", language="wlp4"):
        """Gives what names the document in a request."""
        item = {"uri": uri, "languageId": language, "version": 1, "text": text}
        self.notify("textDocument/didOpen", textDocument=item)
        return {"textDocument": {"uri": uri}}

    def published(self, interrupted=lambda: False):
        return [each["params"] for each in self.sent_by(publish_due, self.server, interrupted)]
