import importlib.metadata
import importlib.resources
import re
import tomllib
from pathlib import Path

from helpers import command

import kinsim

ROOT = Path(__file__).parents[2]


def test_the_package_and_the_command_have_one_version():
    assert command("--version").stdout.split() == ["kinsim", kinsim.__version__]
    assert importlib.metadata.version("kinsim") == kinsim.__version__


def test_the_command_keeps_its_exit_status():
    refused = command("run", "no-such-scenario")
    assert refused.returncode == 2
    assert refused.stderr.startswith("error: no-such-scenario")


def test_the_wheel_is_typed_and_serves_every_later_python():
    for name in ("py.typed", "_engine.pyi"):
        assert (importlib.resources.files(kinsim) / name).is_file()
    assert "Tag: cp311-abi3-" in importlib.metadata.distribution("kinsim").read_text("WHEEL")


def test_the_extension_locks_the_main_crates_versions():
    def locked(path):
        return {(p["name"], p["version"]) for p in tomllib.loads(path.read_text())["package"]}

    main, ours = locked(ROOT / "Cargo.lock"), locked(ROOT / "python" / "Cargo.lock")
    names = {name for name, _ in main}
    drifted = {(name, version) for name, version in ours - main if name in names}
    assert not drifted, "docs/python.md says how to renew python/Cargo.lock"


def test_the_manuals_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text(), re.S)
    assert examples
    exec("\n".join(examples), {})
