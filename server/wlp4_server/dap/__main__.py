"""`python -m wlp4_server.dap` starts the debug adapter."""

import sys

from wlp4_server.working_folder import leave_off_path

leave_off_path()

from wlp4_server.dap.main import main  # noqa: E402

sys.exit(main())
