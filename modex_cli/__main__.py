import gc


def start() -> int:
    # Nothing that imports make is garbage, and searching it takes a tenth of a short run.
    gc.disable()
    from modex_cli.shell.main import main

    gc.freeze()
    gc.enable()
    return main()


if __name__ == "__main__":
    raise SystemExit(start())
