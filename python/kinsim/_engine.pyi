from collections.abc import Sequence
from typing import TypeAlias, final

__all__ = [
    "SOURCE",
    "VERSION",
    "Destination",
    "Gathering",
    "Model",
    "Options",
    "Overrides",
    "Study",
    "Tables",
    "Watch",
    "main",
    "validate",
]

_Files: TypeAlias = dict[str, bytes]
_Packed: TypeAlias = tuple[bytes, str, _Files]
_Buffers: TypeAlias = tuple[int, list[tuple[str, str, bytes, bytes, list[str] | None]]]

VERSION: str
SOURCE: str

def main(arguments: Sequence[str]) -> int: ...
def validate(
    folder: str, against: str | None, margin: float | None
) -> tuple[str, str, _Buffers]: ...

@final
class Watch:
    def stop(self) -> None: ...
    def progress(self) -> tuple[int, int]: ...
    def warnings(self) -> list[str]: ...

@final
class Options:
    def __new__(
        cls,
        *,
        agents: str | None = None,
        seed: int | None = None,
        replications: int | None = None,
        align: bool | None = None,
        histories: str | None = None,
        kin_every: int | None = None,
        kin_agents: str | None = None,
    ) -> Options: ...

@final
class Destination:
    def __new__(cls, folder: str, force: bool, resume: bool) -> Destination: ...

@final
class Overrides:
    def __new__(
        cls, settings: Sequence[tuple[str, str]], tables: _Files, to: int | None, data: str | None
    ) -> Overrides: ...

@final
class Model:
    def __new__(cls, scenario: str, is_text: bool, overrides: Overrides, threads: int) -> Model: ...
    def warnings(self) -> list[str]: ...
    def project(self, destination: Destination) -> Tables: ...
    def simulate(self, options: Options, destination: Destination, watch: Watch) -> Tables: ...
    def study(self, options: Options) -> Study: ...

@final
class Tables:
    def __new__(cls, folder: str) -> Tables: ...
    def names(self) -> list[str]: ...
    def table(self, name: str) -> _Buffers: ...
    def changes(self, name: str) -> list[str]: ...

@final
class Study:
    def manifest(self) -> bytes: ...
    def pack(self) -> _Packed: ...
    @staticmethod
    def unpack(packed: _Packed) -> Study: ...
    def simulate(self, units: Sequence[int]) -> tuple[bytes, _Files]: ...
    def merge(self, tallies: Sequence[bytes]) -> bytes: ...
    def gather(self, destination: Destination, watch: Watch) -> Gathering | None: ...

@final
class Gathering:
    def left(self) -> list[int]: ...
    def add(self, tally: bytes, histories: _Files) -> None: ...
    def finish(self) -> Tables: ...
    def close(self) -> None: ...
