"""Writes a job file with one line for each key, so that an error's line tells which key it is about."""

import json
import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any

from ._errors import InputError


def lines_of(table: Mapping[str, Any]) -> list[tuple[str, str]]:
    """Each line of the TOML for `table`, with the name of the key or table that it belongs to."""
    arrays = {key: value for key, value in table.items() if _is_array_of_tables(value)}
    lines = [(_pair(key, value), key) for key, value in table.items() if key not in arrays and value is not None]
    for kind, tables in arrays.items():
        for index, own in enumerate(tables):
            owner = f"{kind} {own['name']!r}" if own.get("name") else f"{kind} at index {index}"
            lines.append((f"[[{_value(kind)}]]", owner))
            lines += [(_pair(key, value), f"{owner}, {key}") for key, value in own.items() if value is not None]
    return lines


def _is_array_of_tables(value: Any) -> bool:
    return isinstance(value, list | tuple) and bool(value) and all(isinstance(item, Mapping) for item in value)


def _pair(key: str, value: Any) -> str:
    return f"{_value(str(key))} = {_value(value)}"


def _value(value: Any) -> str:
    if hasattr(value, "tolist"):  # NumPy's arrays and scalars
        value = value.tolist()
    if isinstance(value, bool | str | os.PathLike):
        text = json.dumps(value if isinstance(value, bool) else os.fspath(value), ensure_ascii=False)
        return text.replace("\x7f", "\\u007f")
    if isinstance(value, numbers.Real):
        return str(value) if isinstance(value, int) else repr(float(value))
    if isinstance(value, Mapping):
        return "{" + ", ".join(_pair(key, item) for key, item in value.items() if item is not None) + "}"
    if isinstance(value, Iterable):
        return "[" + ", ".join(map(_value, value)) + "]"
    raise InputError(f"a job cannot hold {value!r}")
