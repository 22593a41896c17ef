"""Every public name teaches its own use: parameters, what it returns, and an example that runs."""

import doctest
import inspect
import pydoc
import re

import matplotlib.pyplot as plt
import pytest

import gatepipe as gp

PUBLIC = {name: getattr(gp, name) for name in gp.__all__ if name != "plot"}
PUBLIC |= {f"plot.{name}": getattr(gp.plot, name) for name in gp.plot.__all__}


def sections(thing):
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(thing), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


@pytest.mark.parametrize("name", PUBLIC)
def test_it_describes_each_parameter_and_what_it_returns(name):
    thing = PUBLIC[name]
    found = sections(thing)
    entries = re.findall(r"^(\w[\w, ]*?)(?: : .*)?\n +\S", found.get("Parameters", ""), re.MULTILINE)
    described = [parameter for entry in entries for parameter in entry.split(", ")]
    parameters = [] if thing is gp.InputError else inspect.signature(thing).parameters

    assert sorted(described) == sorted(parameters)
    assert inspect.isclass(thing) or found.get("Returns", "").strip()


@pytest.mark.parametrize("name", ["gatepipe", *PUBLIC])
def test_its_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = sections(PUBLIC.get(name, gp)).get("Examples", "")
    example, said = doctest.DocTestParser().get_doctest(text, {}, name, None, None), []

    failed, tried = doctest.DocTestRunner(verbose=False).run(example, out=said.append)
    plt.close("all")

    assert tried, "There is no example."
    assert not failed, "".join(said)


def test_help_comes_to_the_point_within_a_few_lines_of_a_terminal():
    shown = pydoc.render_doc(gp.analyze, renderer=pydoc.plaintext)
    assert shown.index(inspect.getdoc(gp.analyze).splitlines()[0]) < 8 * 80
