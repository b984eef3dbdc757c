"""Keeps text in a CSV file from running as a formula when a spreadsheet opens it."""

import re

# Text that already starts with the mark gets another, so that every text reads back as itself.
# A signed number or a lone dash is no formula.
_LIVE = re.compile(r"'*(?:[=@]|[+-](?!\d*(?:[.,]\d+)?\Z))")


def escape(text: str) -> str:
    return f"'{text}" if _LIVE.match(text) else text


def unescape(text: str) -> str:
    return text[1:] if text.startswith("'") and _LIVE.match(text) else text
