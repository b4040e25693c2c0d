"""The subcommands of nordhand."""
