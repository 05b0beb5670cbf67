"""A run folder as a mapping from names to tables."""

from __future__ import annotations

import json
import os
import shutil
import tempfile
import weakref
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._errors import InputError, KinsimError

if TYPE_CHECKING:
    import pyarrow as pa

_FORMAT = 1


class Scratch:
    """A temporary folder that goes when this object does, or when Python exits."""

    def __init__(self) -> None:
        self.path = path = tempfile.mkdtemp(prefix="kinsim-")
        owner = os.getpid()

        def remove() -> None:
            # A forked process must leave its parent's folders alone.
            if os.getpid() == owner:
                shutil.rmtree(path, ignore_errors=True)

        self.remove = weakref.finalize(self, remove)


_kept_until_exit: set[Scratch] = set()


class Results(Mapping[str, "pa.Table"]):
    """The tables of a run or a projection, each read when it is first asked for.

    A table's name is its file's, without the ending: `results["totals"]` (or `results.totals`),
    `results["macro/totals"]`, `results["histories/persons"]`. Each is a `pyarrow.Table`, for
    `table.to_pandas()` or `polars.DataFrame(table)`.

    `Results(folder)` opens any folder that kinsim wrote.
    """

    __module__ = "kinsim"

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self._folder = Path(folder).absolute()
        try:
            self._manifest = (self._folder / "run.json").read_bytes()
            version = self.manifest["format"]
        except (OSError, ValueError, KeyError, TypeError) as cause:
            raise InputError(f"{self._folder} is not a kinsim run folder: {cause}") from None
        if version != _FORMAT:
            raise InputError(f"{self._folder} has format {version}, which needs a later kinsim")
        files = [*self._folder.glob("*.csv"), *self._folder.glob("macro/*.csv")]
        histories = [path for path in self._folder.glob("histories/*") if path.is_dir()]
        self._paths = {
            path.relative_to(self._folder).with_suffix("").as_posix(): path
            for path in sorted(files + histories, key=lambda path: (len(path.parts), path))
        }
        self._tables: dict[str, pa.Table] = {}
        self._scratch: Scratch | None = None

    @property
    def folder(self) -> Path:
        """Where the files are. A temporary folder that has been asked for lasts until exit."""
        # A path, or a lazy scan of it, can outlive these results.
        if self._scratch is not None:
            _kept_until_exit.add(self._scratch)
        return self._checked()

    @property
    def manifest(self) -> dict[str, Any]:
        """The content of `run.json`: the scenario, the seed, the verdict, the notes."""
        manifest: dict[str, Any] = json.loads(self._manifest)
        return manifest

    def __fspath__(self) -> str:
        return os.fspath(self.folder)

    def _checked(self) -> Path:
        # Tables are read late, and must not come from a later run under the same name.
        manifest = self._folder / "run.json"
        if not manifest.is_file() or manifest.read_bytes() != self._manifest:
            raise KinsimError(f"{self._folder} was replaced or removed after it was opened")
        return self._folder

    def __getitem__(self, name: str) -> pa.Table:
        from . import _tables

        if name not in self._paths:
            raise KeyError(f"there is no table {name!r}; there are {', '.join(self)}")
        if name not in self._tables:
            self._checked()
            try:
                self._tables[name] = _tables.read(self._paths[name])
            except (OSError, ValueError) as cause:
                raise InputError(f"{self._paths[name]} cannot be read: {cause}") from cause
        return self._tables[name]

    def __getattr__(self, name: str) -> pa.Table:
        if name.startswith("_"):
            raise AttributeError(name)
        try:
            return self[name]
        except KeyError as missing:
            raise AttributeError(*missing.args) from None

    def __contains__(self, name: object) -> bool:
        return name in self._paths

    def __iter__(self) -> Iterator[str]:
        return iter(self._paths)

    def __len__(self) -> int:
        return len(self._paths)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *filter(str.isidentifier, self)]

    def __getstate__(self) -> dict[str, Any]:
        if self._scratch is not None:
            raise TypeError(
                "results in a temporary folder cannot be pickled or copied: "
                "give `out`, or take their tables with dict(results)"
            )
        return self.__dict__

    def __repr__(self) -> str:
        manifest = self.manifest
        facts = [f"{manifest['start_year']} to {manifest['end_year']}"]
        if "agents" in manifest:
            facts += [f"{manifest['agents']:,} agents", f"seed {manifest['seed']}"]
        if "validation" in manifest:
            facts.append(f"validation: {manifest['validation']['verdict']}")
        return (
            f"<kinsim {manifest['contents']} of {manifest['scenario']['name']}: "
            f"{', '.join(facts)}\n tables: {', '.join(self)}>"
        )


def path_of(place: str | os.PathLike[str]) -> str:
    """The path, for a caller that holds on to `place` while it uses it."""
    return os.fspath(place._checked() if isinstance(place, Results) else place)
