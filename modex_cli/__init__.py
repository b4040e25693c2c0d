"""Trade scenarios at a prompt: MODEX and four companion models. Programs use `modex_cli.api`."""

__version__ = "1.2.0"
