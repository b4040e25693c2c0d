"""One module per command, named after it. Each defines COMMAND; the registry finds them here."""
