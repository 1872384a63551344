import sys
from functools import cache
from pathlib import Path

import pytest
from django_project import Project
from support import make_venv, oldest_python


def newest_python():
    """Django 6 needs Python 3.12."""
    managed = sorted(Path.home().glob(".pyenv/versions/3.1[2-9].*/bin/python"))
    if sys.version_info >= (3, 12):
        return sys.executable
    return managed[-1] if managed else ">=3.12"


@pytest.fixture(scope="session")
def python_with_django(tmp_path_factory):
    @cache
    def make(series):
        python = oldest_python() if series == "4.2" else newest_python()
        packages = (f"django=={series}.*", "jinja2", "packaging", "pydantic", "whitenoise")
        return make_venv(tmp_path_factory.mktemp("django"), *packages, python=python)

    return make


@pytest.fixture(params=["4.2", "6.1"])
def project(request, python_with_django, tmp_path):
    return Project(python_with_django(request.param), tmp_path)
