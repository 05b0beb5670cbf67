import json
import math

import pandas as pd
import pytest
from helpers import command

import kinsim


def survivors(hazard):
    years = range(2000, 2011)
    people = [200_000 * math.exp(-hazard * (year - 2000)) for year in years]
    return pd.DataFrame({"year": years, "population": people})


def test_a_run_agrees_with_its_hazard_and_not_with_another(frames):
    results = kinsim.run(frames)
    assert kinsim.validate(results, against=survivors(0.02))
    wrong = kinsim.validate(results, against=survivors(0.025))
    assert not wrong
    assert wrong.verdict == "differs"
    assert wrong.summary.startswith("FAIL: the run differs from the table")
    assert "differs" in wrong.table["verdict"].to_pylist()
    assert kinsim.validate(results, against=survivors(0.025), margin=0.2)
    with pytest.warns(kinsim.KinsimWarning, match=r"^the table: did not read .* `people`"):
        kinsim.validate(results, against=survivors(0.02).assign(people=1))
    deadlier = kinsim.project(frames, set={"mortality.scale": 1.25})
    assert kinsim.validate(results, against=deadlier).verdict == "differs"


def test_a_scenario_is_run_first_and_judged_as_by_the_command(frames, tmp_path):
    validation = kinsim.validate(frames, seed=3, out=tmp_path / "run")
    assert validation.details == json.loads(command("validate", tmp_path / "run", "--json").stdout)
    assert validation.table.schema == kinsim.Results(tmp_path / "run").validation.schema
    with pytest.raises(TypeError, match="takes no `seed`"):
        kinsim.validate(tmp_path / "run", seed=4)


def test_what_cannot_be_judged_is_not_true(frames):
    validation = kinsim.validate(frames, agents=10)
    assert (validation.verdict, bool(validation)) == ("too_small", False)
    with pytest.raises(kinsim.InputError, match="only a run can be validated"):
        kinsim.validate(kinsim.project(frames))
