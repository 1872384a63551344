import os

import pytest
from built_site import write_site
from calmjs_runtime import Site
from support import ROOT


def pytest_configure():
    os.environ["UV_EXCLUDE_NEWER"] = (ROOT / "locks/registry-date.txt").read_text().strip()
    # The tests start Django many times, and Python should compile it only once.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


@pytest.fixture
def site(tmp_path):
    return Site(write_site(tmp_path), "/s/")


@pytest.fixture
def folder(tmp_path):
    return write_site(tmp_path / "build/calmjs")
