import pandas as pd
import pytest


@pytest.fixture
def frames():
    """100,000 people of each sex, all aged 40, under a constant hazard of 0.02."""
    population = pd.DataFrame({"age": 40, "sex": ["male", "female"], "persons": 100_000})
    mortality = pd.DataFrame(
        [(age, sex, 0.02) for age in range(111) for sex in ("male", "female")],
        columns=["age", "sex", "rate"],
    )
    return {
        "start_year": 2000,
        "end_year": 2010,
        "population": {"table": population},
        "mortality": {"table": mortality},
    }


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """Where the package's temporary folders go."""
    folder = tmp_path / "scratch"
    folder.mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    return folder
