"""`python -m wlp4_server` starts the language server."""

import sys

from wlp4_server.working_folder import leave_off_path

leave_off_path()

from wlp4_server.lsp.main import main  # noqa: E402

sys.exit(main())
