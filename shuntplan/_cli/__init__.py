"""The `shuntplan` command."""

from shuntplan._cli.app import main

__all__ = ["main"]
