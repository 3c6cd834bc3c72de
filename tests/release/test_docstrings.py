"""Every public name says what it takes and gives, with an example that runs."""

import doctest
import inspect

import pytest
from pydantic import BaseModel

import surveyload
from tools.python_page import entries, sections
from tools.surface import public_names

PUBLIC = {value: f"{package}.{name}" for package, name, value in public_names()}


@pytest.mark.parametrize("value", PUBLIC, ids=PUBLIC.values())
def test_parameters_and_result_are_described(value):
    found = sections(value)
    assert found[""]
    if inspect.isfunction(value):
        assert entries(found["Returns"])[0][1]
    if inspect.isfunction(value) or ("Parameters" in found and not issubclass(value, BaseModel)):
        described = [
            name for names, text in entries(found["Parameters"]) for name in names.split(", ") if text
        ]
        assert sorted(name.lstrip("*") for name in described) == sorted(inspect.signature(value).parameters)


@pytest.mark.parametrize("value", [surveyload, *PUBLIC], ids=["surveyload", *PUBLIC.values()])
def test_the_example_runs_with_only_its_own_imports(value):
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(value), {}, value.__name__, None, 0)
    report = []
    failed, tried = doctest.DocTestRunner(verbose=False).run(example, out=report.append)
    assert tried
    assert not failed, "".join(report)
