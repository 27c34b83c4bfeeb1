"""Errors and warnings."""

from __future__ import annotations

import json
import sys
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, ParamSpec, TypeVar

from . import _native

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Diagnostic:
    """One error or warning. Lines and columns count from 1, and the end is just past the text that it is about."""

    message: str
    file: str | None = None
    line: int | None = None
    column: int | None = None
    end_line: int | None = None
    end_column: int | None = None
    text: str = field(default="", repr=False)
    """As the command line prints it, with the source line."""

    def __str__(self) -> str:
        return self.text or self.message


class Error(Exception):
    """A graph could not be loaded or rendered. `diagnostics` holds every mistake that was found."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.diagnostics)).removeprefix("error: ")


class Cancelled(Error):
    """The `cancel` event of a call was set."""


class GraphWarning(UserWarning):
    """Something in a graph is allowed but seldom meant."""

    def __init__(self, diagnostic: Diagnostic) -> None:
        super().__init__(diagnostic)
        self.diagnostic = diagnostic

    def __str__(self) -> str:
        return str(self.diagnostic).removeprefix("warning: ")


def decode(entries: Iterable[dict[str, Any]]) -> tuple[Diagnostic, ...]:
    return tuple(Diagnostic(**entry) for entry in entries)


def call(function: Callable[_Arguments, _Result], *args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
    """Call the native module, and raise its failure as an `Error`."""
    try:
        return function(*args, **kwargs)
    except _native.Failure as failure:
        raise Error(*decode(json.loads(failure.args[0]))) from None


def warn(diagnostics: Iterable[Diagnostic]) -> None:
    """Issue warnings, at the nearest line outside this package."""
    frame = sys._getframe()
    level = 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    for diagnostic in diagnostics:
        warnings.warn(GraphWarning(diagnostic), stacklevel=level)
