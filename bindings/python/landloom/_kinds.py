"""The node reference, as data."""

from __future__ import annotations

import json
from dataclasses import dataclass
from typing import Any

from . import _native


@dataclass(frozen=True)
class Field:
    """One field of a kind."""

    type: str
    """In words, such as `number` or `field`."""
    doc: str
    required: bool
    default: str | None
    """In RON, as `set` takes it."""
    range: tuple[float, float] | None
    unit: str | None


@dataclass(frozen=True)
class Output:
    """One output of a kind."""

    type: str
    """`field`, `colour`, `lines`, `points` or `as the input`."""
    doc: str


@dataclass(frozen=True)
class Kind:
    """One kind of node."""

    family: str
    doc: str
    fields: dict[str, Field]
    outputs: dict[str, Output]
    """The default comes first. A kind that writes files has none."""
    example: str
    """A whole graph. Its last node is the one to look at."""


def kinds() -> dict[str, Kind]:
    """Every built-in kind of node, by name."""
    return {kind["kind"]: _kind(kind) for kind in json.loads(_native.kinds())}


def _kind(kind: dict[str, Any]) -> Kind:
    fields = {field["name"]: _field(field) for field in kind["fields"]}
    outputs = {output["name"]: Output(output["type"], output["doc"]) for output in kind["outputs"]}
    return Kind(kind["family"], kind["doc"], fields, outputs, kind["example"])


def _field(field: dict[str, Any]) -> Field:
    limits = field["range"] and tuple(field["range"])
    return Field(field["type"], field["doc"], field["required"], field["default"], limits, field["unit"])
