"""`run` and `project`: each writes a folder as the command does, and opens it."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Literal

from . import _engine
from ._errors import InputError, KinsimError, warn
from ._request import FilePath, Request, Scenario
from ._results import Results, Scratch
from ._waiting import wait_for

if TYPE_CHECKING:
    from distributed import Client

DEFAULT_SCENARIO = "ssa-1997"


def run(
    scenario: Scenario = DEFAULT_SCENARIO,
    *,
    agents: int | float | str | None = None,
    seed: int | None = None,
    replications: int | None = None,
    align: bool | None = None,
    histories: Literal["parquet", "csv"] | None = None,
    kin_every: int | None = None,
    kin_agents: int | float | str | None = None,
    to: int | None = None,
    set: Mapping[str, Any] | None = None,
    data: FilePath | None = None,
    out: FilePath | None = None,
    force: bool = False,
    resume: bool = False,
    threads: int | None = None,
    client: Client | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Results:
    """Simulates individuals, projects the same rates, and compares the two.

    Args:
        scenario: A built-in name; a TOML file; a run to repeat, whose arguments become the
            defaults; or a dict shaped like the TOML, in which a data frame can stand for a path.
        agents: People simulated at the start: 250_000, "10M", or "full". Default 1M.
        seed: The seed of all random numbers. Default 1.
        replications: Independent repetitions of the simulation. Default 1.
        align: Make the numbers of events follow the projection.
        histories: Also write every person and union, in this format.
        kin_every: Years between the counts of kin. Default 10.
        kin_agents: Starting agents among whom kin are counted, or "full".
        to: The last calendar year simulated.
        set: Scenario keys to override, such as {"mortality.scale": 1.02}. Takes data frames too.
        data: The folder for table paths that start with `data:`.
        out: The folder to write. Default: a temporary one, which goes when the results do.
        force: Replace `out`, if it is a kinsim run.
        resume: Continue the interrupted run of `out`, or start it if there is none.
        threads: Threads to use on this machine. Results do not depend on it. Default: all cores.
        client: A Dask client, whose workers then simulate the shards. The results are the same.
        progress: Called with the shards done and their number in all. An exception stops the run.

    Raises:
        InputError: The scenario, a table or an argument is wrong.
        KinsimError: Anything else failed.
    """
    if resume and out is None:
        raise InputError("`resume` needs `out`, the folder of the run")
    request = Request(
        scenario,
        set,
        agents=agents,
        seed=seed,
        replications=replications,
        align=align,
        histories=histories,
        kin_every=kin_every,
        kin_agents=kin_agents,
        to=to,
        data=data,
        force=force,
        resume=resume,
        threads=threads,
    )
    report, watch = _Progress(progress), _engine.Watch()

    def follow() -> None:
        warn(watch.warnings())
        report(*watch.progress())

    def write(model: _engine.Model, destination: _engine.Destination) -> _engine.Tables | None:
        if client is not None:
            from . import _cluster

            study = wait_for(lambda: model.study(request.options))
            return _cluster.run(client, study, destination, watch, report)
        return wait_for(
            lambda: model.simulate(request.options, destination, watch),
            stop=watch.stop,
            meanwhile=follow,
        )

    results = _written(write, request, out)
    manifest = results.manifest
    warn(watch.warnings())
    if client is not None:
        warn(manifest["notes"])
    shards = manifest["shards"] * manifest["replications"]
    report(shards, shards)
    return results


def project(
    scenario: Scenario = DEFAULT_SCENARIO,
    *,
    to: int | None = None,
    set: Mapping[str, Any] | None = None,
    data: FilePath | None = None,
    out: FilePath | None = None,
    force: bool = False,
    threads: int | None = None,
) -> Results:
    """Makes the cohort-component projection alone. Arguments and errors are those of `run`."""
    request = Request(scenario, set, to=to, data=data, force=force, threads=threads)

    def write(model: _engine.Model, destination: _engine.Destination) -> _engine.Tables:
        # This is short and has no place to stop, so Ctrl-C waits for it.
        return wait_for(lambda: model.project(destination), stop=lambda: None)

    results = _written(write, request, out)
    warn(results.manifest["notes"])
    return results


class _Progress:
    """Passes on each new count of finished shards."""

    def __init__(self, report: Callable[[int, int], object] | None) -> None:
        self.report, self.done = report, -1

    def __call__(self, done: int, total: int) -> None:
        if self.report is not None and total > 0 and done > self.done:
            self.done = done
            self.report(done, total)


def _written(
    write: Callable[[_engine.Model, _engine.Destination], _engine.Tables | None],
    request: Request,
    out: FilePath | None,
) -> Results:
    scratch = None
    if out is None:
        scratch = Scratch()
        out = os.path.join(scratch.path, "run")
    # Another thread may change the working folder while this one waits.
    folder = os.path.join(os.getcwd(), out)
    try:
        model = wait_for(request.model)
        warn(model.warnings())
        made = write(model, request.destination(folder))
        results = Results(folder)
        # The engine still has the tables that it wrote.
        results._source = made or results._source
    except BaseException as error:
        if scratch is not None:
            scratch.remove()
        if isinstance(error, KinsimError):
            _amend(error, request, resumable=scratch is None)
        raise
    results._scratch = scratch
    return results


def _amend(error: KinsimError, request: Request, resumable: bool) -> None:
    if not resumable:
        error.args = tuple(re.sub("; finished shards are saved.*", "", p) for p in error.problems)
    if any(f"{name}, line" in str(error) for name in request.tables):
        error.add_note("A data frame is read as CSV: line 1 is its headings, line 2 its first row.")
