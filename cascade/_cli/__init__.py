"""The `cascade` command. A command parses, calls one library function and prints.

Nothing is imported until `main` runs, so that Ctrl-C is quiet from the start.
"""


def main() -> None:
    try:
        from cascade._io.signals import quiet_interrupts

        with quiet_interrupts():
            from cascade._cli.application import run

            run()
    except KeyboardInterrupt:
        raise SystemExit(130) from None


def __getattr__(name: str) -> object:
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from cascade._cli.application import app

    return app
