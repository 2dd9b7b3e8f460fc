"""`python -m wlp4_server` starts the language server."""

import os
import sys

# `-m` puts the working folder, which is the student's, first on the path. A `json.py` there must
# not stand in for ours. The folder stays only if it is where this package was found.
if not sys.flags.safe_path and not __file__.startswith(f"{sys.path[0]}{os.sep}wlp4_server{os.sep}"):
    del sys.path[0]

from wlp4_server.lsp.main import main

sys.exit(main())
