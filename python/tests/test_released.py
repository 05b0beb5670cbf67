"""A program written against release 0.1.0, and the folders that it stored. Neither may change."""

import csv
import inspect
import math
import os
import pickle
import tarfile
from collections.abc import Mapping
from pathlib import Path

import pyarrow as pa
import pytest

import kinsim

ROOT = Path(__file__).parents[2]
ARCHIVES = [
    ROOT / "tests/data/released/0.1.0.tar.xz",
    *ROOT.parent.glob("shared/released/0.1.0.tar.gz"),
]
OF_BOTH = {"to": None, "set": None, "data": None, "out": None, "force": False, "threads": None}
OF_RUN = "agents seed replications align histories kin_every kin_agents client progress"

WHOLE = "replication replications year age cohort from_age to_age birth_year entry_year exit_year"
IDS = "person mother father first second union agents"
TEXT = """sex marital event market measure parent parent_age quantity verdict entry exit
    entry_marital kind end stream first_age second_age"""
TYPES = (
    dict.fromkeys([*WHOLE.split(), "start_year", "end_year"], pa.int32())
    | dict.fromkeys(IDS.split(), pa.int64())
    | dict.fromkeys(TEXT.split(), pa.string())
)


@pytest.fixture(scope="module", params=ARCHIVES, ids=lambda path: path.name)
def stored(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    with tarfile.open(request.param) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(folder)
    return folder


@pytest.mark.parametrize(
    ("function", "first", "keywords"),
    [
        (kinsim.run, "scenario", OF_BOTH | dict.fromkeys(OF_RUN.split()) | {"resume": False}),
        (kinsim.project, "scenario", OF_BOTH),
        (kinsim.validate, "run", {"against": None, "margin": None}),
    ],
)
def test_arguments_keep_their_names_and_defaults(function, first, keywords):
    defaults = {name: p.default for name, p in inspect.signature(function).parameters.items()}
    assert next(iter(defaults.items())) == (first, "ssa-1997")
    assert keywords.items() <= defaults.items()


def test_a_released_program_runs(frames, tmp_path):
    counts = []
    results = kinsim.run(
        frames,
        agents="40k",
        seed=3,
        replications=2,
        align=False,
        histories="parquet",
        kin_every=5,
        kin_agents="full",
        to=2005,
        set={"mortality.scale": 2},
        data=tmp_path,
        out=tmp_path / "run",
        force=True,
        resume=True,
        threads=1,
        progress=lambda done, total: counts.append((done, total)),
    )
    assert isinstance(results, kinsim.Results) and isinstance(results, Mapping)
    assert counts[-1] == (2, 2)
    assert results.folder == Path(os.fspath(results)) == tmp_path / "run"
    assert (results.manifest["seed"], results.manifest["agents"]) == (3, 40_000)
    assert results.totals.equals(pickle.loads(pickle.dumps(results))["totals"])
    assert results["histories/persons"].num_rows == 80_000

    projection = kinsim.project(results, threads=1)
    assert projection.totals.equals(results["macro/totals"])
    assert projection.totals["population"][-1].as_py() == pytest.approx(2e5 * math.exp(-0.2))

    judged = kinsim.validate(results, against=projection, margin=0.002)
    assert isinstance(judged, kinsim.Validation) and judged and judged.verdict == "agrees"
    assert judged.summary.startswith("PASS") and judged.details["differences"] == []
    assert judged.table.column_names[:6] == ["quantity", "year", "sex", "age", "micro", "macro"]
    assert kinsim.validate(results, against=kinsim.project(frames)).verdict == "differs"
    assert kinsim.validate(frames, agents=10).verdict == "too_small"

    with pytest.raises(ValueError) as refusal:
        kinsim.project("no-such-scenario")
    assert isinstance(refusal.value, kinsim.InputError)
    assert isinstance(refusal.value, kinsim.KinsimError)
    assert refusal.value.problems[0].startswith("no-such-scenario")
    assert issubclass(kinsim.KinsimWarning, UserWarning) and isinstance(kinsim.__version__, str)


@pytest.mark.parametrize("name", ["run", "projection", "merged", "comparison/b"])
def test_a_stored_folder_gives_its_files_with_their_types(stored, name):
    results = kinsim.Results(stored / name)
    paths = [*results.folder.glob("*.csv"), *results.folder.glob("macro/*.csv")]
    assert len(paths) > 7
    for path in paths:
        table = results[path.relative_to(results.folder).with_suffix("").as_posix()]
        header, *rows = csv.reader(path.read_text().splitlines())
        assert table.column_names == header
        for field, cells in zip(table.schema, zip(*rows, strict=True), strict=False):
            is_group = (path.stem, field.name) == ("validation", "age")
            assert field.type == (pa.string() if is_group else TYPES.get(field.name, pa.float64()))
            read = str if field.type == pa.string() else float
            assert table[field.name].to_pylist() == [read(cell) if cell else None for cell in cells]


def test_a_stored_run_is_judged_and_repeated(stored):
    old = kinsim.Results(stored / "run")
    assert kinsim.validate(old).verdict == old.manifest["validation"]["verdict"]
    with pytest.warns(kinsim.KinsimWarning, match=r"made by kinsim 0\.1\.0"):
        new = kinsim.run(old)
    for name in old:
        columns = len(old[name].schema)
        assert list(new[name].schema)[:columns] == list(old[name].schema), name
