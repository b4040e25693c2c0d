"""Where the program starts."""

import gc


def start() -> int:
    """Run the command line, and return its exit status."""
    # Imports make no garbage, and the collector's search for it would take a tenth of a short run.
    gc.disable()
    from modex_cli.shell.main import main

    gc.freeze()
    gc.enable()
    status = main()
    gc.freeze()  # spares the collector's last search, as Python exits
    return status


if __name__ == "__main__":
    raise SystemExit(start())
