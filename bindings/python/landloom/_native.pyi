from collections.abc import Callable
from pathlib import Path
from typing import Any, Final, TypeAlias, final

from _typeshed import StrPath

__all__ = ["VERSION", "Engine", "Failure", "Graph", "Values", "kinds", "main"]

_Overrides: TypeAlias = tuple[
    int | None, int | None, int | None, list[tuple[str, str]], list[tuple[str, int, int, bytes]]
]
_Call: TypeAlias = tuple[
    Graph, int | None, tuple[int, int, int, int] | None, Callable[[str | None, float, float], None] | None
]

VERSION: Final[str]

class Failure(Exception): ...

@final
class Values:
    @property
    def __array_interface__(self) -> dict[str, Any]: ...

@final
class Graph:
    @staticmethod
    def load(path: StrPath, overrides: _Overrides) -> Graph: ...
    @staticmethod
    def parse(text: str, overrides: _Overrides) -> Graph: ...
    def describe(self) -> str: ...

@final
class Engine:
    def __new__(cls, threads: int, memory: int | None, cache: bool, cache_dir: StrPath | None) -> Engine: ...
    def pixels(self, call: _Call, node: str) -> tuple[Values, str | None]: ...
    def points(self, call: _Call, node: str) -> tuple[Values, str | None]: ...
    def lines(self, call: _Call, node: str) -> tuple[tuple[Values, list[tuple[str, bool, int]]], str | None]: ...
    def render(self, call: _Call, folder: StrPath, tiles: tuple[int, int] | None) -> tuple[str, list[Path]]: ...

def kinds() -> str: ...
def main(arguments: list[str]) -> int: ...
