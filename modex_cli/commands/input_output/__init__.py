"""The subcommands of io."""
