"""Marks the page of a plan that is no longer current. An earlier release may have written it."""

import re
from html import escape
from pathlib import Path

_STYLE = Path(__file__).parent / "assets" / "css" / "old_plan.css"


def marked_page(page: str, warning: str) -> str:
    page = page.replace("<title>", "<title>OLD: ", 1)
    page = page.replace('href="../../', 'href="../../../')  # it is one folder deeper now
    body = re.search(r"<body[^>]*>", page)
    at = body.end() if body else len(page)
    banner = (
        f"<style>{_STYLE.read_text('utf-8')}</style>"
        '<p id="old-strip" aria-hidden="true">OLD PLAN, NOT CURRENT</p>'
        f'<p role="alert" id="old-plan">{escape(warning)}</p>'
    )
    return page[:at] + banner + page[at:]
