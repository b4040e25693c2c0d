from modex_cli.shell.main import main

raise SystemExit(main())
