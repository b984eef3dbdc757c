"""JSON as protobuf writes it: numbers may be strings, and defaults may be left out."""

import json
import unicodedata
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any, NoReturn

from shuntplan.model import limits
from shuntplan.model.problems import InputError, Problem

_NEWEST_VERSION = 3


@dataclass(frozen=True)
class JsonValue:
    """A value that knows where it stands. An absent one has the value None."""

    value: Any
    file: str
    path: str = ""

    def fail(self, message: str, hint: str = "") -> NoReturn:
        raise InputError([Problem("bad-import", message, "error", self.file, self.path, hint)])

    def __bool__(self) -> bool:
        return self.value is not None

    def get(self, *keys: str) -> "JsonValue":
        """The first of `keys` that is there, as the generations name things differently."""
        if self.value is not None and not isinstance(self.value, dict):
            self._expected("an object")
        fields = self.value or {}
        key = next((key for key in keys if fields.get(key) is not None), keys[0])
        return JsonValue(fields.get(key), self.file, f"{self.path}.{key}" if self.path else key)

    def items(self) -> list["JsonValue"]:
        if self.value is not None and not isinstance(self.value, list):
            self._expected("a list")
        items = [
            JsonValue(v, self.file, f"{self.path}[{n}]") for n, v in enumerate(self.value or ())
        ]
        for item in items:
            if not item:
                item._expected("a value")
        return items

    def text(self) -> str:
        if isinstance(self.value, dict | list | bool):
            self._expected("a name")
        text = " ".join(str(self.value).split()) if self else ""
        if len(text) > 100 or any(unicodedata.category(char) in ("Cc", "Cs") for char in text):
            self._expected("a short name with no control characters")
        return text

    def number(self, default: int | None = None, most: int = 2**64) -> Decimal:
        if not self and default is not None:
            return Decimal(default)
        try:
            if 0 <= (number := Decimal(str(self.value))) <= most:
                return number
        except InvalidOperation:
            pass
        self._expected(f"a number from 0 to {most:,}" if most < 2**64 else "a number, 0 or more")

    def whole(self, default: int | None = None) -> int:
        if (number := self.number(default)) != int(number):
            self._expected("a whole number")
        return int(number)

    def metres(self, default: int | None = None) -> Decimal:
        return round(self.number(default, most=100_000), 3)

    def flag(self) -> bool:
        word = str(self.value).lower()
        if word not in ("true", "1", "false", "0", "none"):
            self._expected("true or false")
        return word in ("true", "1")

    def _expected(self, what: str) -> NoReturn:
        kinds = {dict: "an object", list: "a list", type(None): "nothing"}
        found = kinds.get(type(self.value)) or repr(str(self.value)[:40])
        self.fail(f"Expected {what}, but found {found}.")


def load_json(path: Path) -> JsonValue:
    top = JsonValue(None, str(path))

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(fields := dict(pairs)) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            top.fail(f"One object has the key {key[:40]!r} twice.")
        return fields

    try:
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
        if len(data) > limits.FILE_BYTES:
            top.fail(f"The file is larger than the limit of {limits.FILE_BYTES >> 20} MB.")
        value = json.loads(data, parse_float=Decimal, object_pairs_hook=unique)
    except OSError as error:
        top.fail(f"Cannot read it: {error.strerror}.")
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        top.fail(f"This is not valid JSON at {where}: {error.msg}.", "Is the file complete?")
    except UnicodeError:
        top.fail("This is not Unicode text, as JSON must be.", "Save it as UTF-8.")
    except (ValueError, RecursionError, ArithmeticError):
        top.fail("This is not JSON text of a depth and size that can be read.")
    top = JsonValue(value, str(path))
    if top.get("schemaVersion").number(default=1) > _NEWEST_VERSION:
        top.get("schemaVersion").fail(
            f"This release reads the format up to schemaVersion {_NEWEST_VERSION}."
        )
    return top
