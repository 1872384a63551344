"""conftest.py runs the tests that are marked with a wrapper on the versions that it states."""

import re
from pathlib import Path

from django_project import WRAPPERS, stated_versions


def test_each_wrapper_states_its_versions_and_has_a_test():
    tests = "".join(file.read_text() for file in Path(__file__).parent.glob("test_*.py"))
    marks = " ".join(re.findall(r"^@pytest.mark.wrappers\((.*)\)", tests, re.MULTILINE))
    wrappers = {file.stem for file in WRAPPERS.glob("[a-z]*.py")}
    assert set(re.findall(r"\w+", marks)) == wrappers
    assert all(map(stated_versions, wrappers))
