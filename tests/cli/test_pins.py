"""pyproject.toml, the pins and the conda environment say the same."""

import tomllib
from pathlib import Path

import yaml
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
NEEDED = [Requirement(line) for line in PROJECT["dependencies"] + PROJECT["optional-dependencies"]["hpc"]]


def versions(lines):
    return {pin.name: str(pin.specifier).removeprefix("==") for pin in map(Requirement, lines)}


def pins(name):
    return versions((ROOT / "envs" / name).read_text().splitlines())


def test_the_pins_meet_every_requirement():
    pinned = pins("requirements.txt")
    assert [need for need in NEEDED if pinned.get(need.name, "0") not in need.specifier] == []


def test_the_tests_run_on_the_versions_that_users_get():
    assert pins("requirements.txt").items() <= pins("requirements-dev.txt").items()


def test_the_conda_environment_has_the_same_versions():
    environment = yaml.safe_load((ROOT / "envs" / "environment.yaml").read_text())
    pinned = pins("requirements.txt")
    assert versions(environment["dependencies"][-1]["pip"]) == {
        need.name: pinned[need.name] for need in NEEDED
    }
