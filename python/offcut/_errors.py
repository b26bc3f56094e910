"""Errors and warnings, each with a code, a file and a place."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from . import _native

if TYPE_CHECKING:
    from ._layout import Layout


@dataclass(frozen=True)
class Diagnostic:
    """A warning, or one cause of an error.

    `code` names its kind and stays the same between releases. `place` has whichever of `line`, `column`, `layer`,
    `point`, `sheet`, `part` and `material` are known.
    """

    code: str
    message: str
    file: str | None = None
    place: Mapping[str, Any] = field(default_factory=dict)

    def __str__(self) -> str:
        if self.file is None:
            return self.message
        numbers = [str(self.place[key]) for key in ("line", "column") if key in self.place]
        return f"{':'.join([self.file, *numbers])}: {self.message}"


def diagnostic_from(data: Mapping[str, Any]) -> Diagnostic:
    """The diagnostic that the pipeline gave as JSON."""
    return Diagnostic(data["code"], data["message"], data.get("file"), data.get("place", {}))


class OffcutWarning(UserWarning):
    """Something was guessed, repaired or left out. `Layout.warnings` has the same as diagnostics."""


class OffcutError(Exception):
    """The base of offcut's errors. `diagnostics` has the causes."""

    def __init__(self, message: str, diagnostics: Iterable[Diagnostic] = ()) -> None:
        super().__init__(message)
        self.diagnostics = list(diagnostics) or [Diagnostic("usage", message)]


class InputError(OffcutError, ValueError):
    """A file, a part, a setting or the output folder is at fault."""


class PluginError(OffcutError, RuntimeError):
    """A plugin crashed, hung, raised an exception or reported an invalid result."""

    layout: Layout | None = None
    """The best valid layout all the same, if there is one."""


def error_from(
    failure: _native.Failure,
    locate: Callable[[Diagnostic], Diagnostic] = lambda cause: cause,
    earlier: Iterable[Diagnostic] = (),
) -> BaseException:
    """The exception for `failure`. `locate` corrects a cause's place, and `earlier` are the errors that led to it."""
    data = json.loads(failure.args[0])
    if data["kind"] == "cancelled":
        return KeyboardInterrupt()
    given = [diagnostic_from(cause) for cause in data["diagnostics"]]
    causes = [*earlier, *map(locate, given)]
    message = data["message"] if causes == given else "\n".join(map(str, causes))
    return (PluginError if data["kind"] == "plugin" else InputError)(message, causes)
