import sys
from functools import cache
from pathlib import Path

import pytest
from django_project import Project, stated_versions
from support import make_venv, oldest_python

PACKAGES = ("django-csp", "jinja2", "packaging", "pydantic", "whitenoise")
OLDEST_AND_NEWEST = ("4.2", "6.1")


def newest_python():
    """Django 6 needs Python 3.12."""
    managed = sorted(Path.home().glob(".pyenv/versions/3.1[2-9].*/bin/python"))
    if sys.version_info >= (3, 12):
        return sys.executable
    return managed[-1] if managed else ">=3.12"


@pytest.fixture(scope="session")
def python_with_django(tmp_path_factory):
    @cache
    def make(series, *more):
        python = oldest_python() if series == "4.2" else newest_python()
        packages = (f"django=={series}.*", *PACKAGES, *more)
        return make_venv(tmp_path_factory.mktemp("django"), *packages, python=python)

    return make


@pytest.fixture
def project(django_version, python_with_django, tmp_path):
    return Project(python_with_django(django_version), tmp_path)


def pytest_generate_tests(metafunc):
    """A test that is marked with wrappers runs on each version that their docstrings name."""
    if "django_version" in metafunc.fixturenames:
        versions = set(OLDEST_AND_NEWEST)
        for mark in metafunc.definition.iter_markers("wrappers"):
            versions.update(version for name in mark.args for version in stated_versions(name))
        metafunc.parametrize("django_version", sorted(versions))
