"""Plain text that fits a printed page."""

import re
import textwrap
from collections.abc import Collection, Iterable, Sequence
from itertools import zip_longest

from shuntplan._reports.views.words import unfolded

WIDTH = 100
_GAP = "  "
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")


class Paper:
    def __init__(self) -> None:
        self._lines: list[str] = []

    def __str__(self) -> str:
        return "\n".join(line.rstrip() for line in self._lines).strip("\n") + "\n"

    def heading(self, text: str, rule: str = "-") -> None:
        lines = _wrap(text, WIDTH)
        self._lines += ["", *lines, rule * max(map(len, lines))]

    def blank(self) -> None:
        self._lines.append("")

    def paragraph(self, text: str, lead: str = "") -> None:
        """Later lines hang under the first, after `lead`. Empty text prints nothing."""
        for index, line in enumerate(_wrap(text, WIDTH - len(lead)) if text else []):
            self._lines.append((" " * len(lead) if index else lead) + line)

    def paragraphs(self, *texts: str) -> None:
        for text in texts:
            self.paragraph(text)

    def bullet(self, text: str) -> None:
        self.paragraph(text, "- ")

    def bullets(self, heading: str, texts: Iterable[str]) -> None:
        """Without any, there is no heading either."""
        for index, text in enumerate(texts):
            if index == 0:
                self.heading(heading)
            self.bullet(text)

    def fits(self, yaml: str) -> bool:
        """Whether it can be printed as it is."""
        return all(
            len(line) + 4 <= WIDTH and not _CONTROL.search(line) for line in yaml.split("\n")
        )

    def yaml(self, text: str) -> None:
        """Long lines break after a comma, where YAML reads them the same."""
        if self.fits(text):
            self._lines += [f"    {line}" for line in text.splitlines()]
            return
        for line in unfolded(text).splitlines():
            indent = " " * (8 + len(line) - len(line.lstrip()))
            first, *rest = re.split(r"(?<=,) ", line)
            self._lines.append(f"    {first}")
            for part in rest:
                if len(self._lines[-1]) + 1 + len(part) <= WIDTH:
                    self._lines[-1] += f" {part}"
                else:
                    self._lines.append(indent + "# " * first.lstrip().startswith("#") + part)

    def table(
        self, header: Sequence[str], rows: Iterable[Sequence[str]], right: Collection[str] = ()
    ) -> None:
        """Empty columns are left out, and the widest wrap as needed."""
        body = list(rows)
        shown = [i for i in range(len(header)) if any(row[i] for row in body)]
        widths = [max(len(row[i]) for row in [header, *body]) for i in shown]
        widths = [min(width, WIDTH) for width in widths]
        while sum(widths) + len(_GAP) * (len(widths) - 1) > WIDTH:
            widths[widths.index(max(widths))] -= 1
        pads = [str.rjust if header[i] in right else str.ljust for i in shown]
        for row in [header, *body]:
            cells = [_wrap(row[i], width) for i, width in zip(shown, widths, strict=True)]
            for line in zip_longest(*cells, fillvalue=""):
                columns = zip(pads, line, widths, strict=True)
                self._lines.append(_GAP.join(pad(cell, width) for pad, cell, width in columns))


def _wrap(text: str, width: int) -> list[str]:
    text = _CONTROL.sub(" ", text)
    return [text] if len(text) <= width else textwrap.wrap(text, width, break_on_hyphens=False)
