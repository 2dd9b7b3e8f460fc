"""`python -m wlp4` is the `wlp4` command."""

from wlp4.cli.main import main

raise SystemExit(main())
