import os
import shutil
import sys

import pytest
from support import BACKENDS, ROOT, UV, copy_fixture, make_venv, oldest_python, run


def pytest_configure():
    """Locks what the tests install and spares some work, as tests/support/environment.ts does."""
    date = (ROOT / "locks/registry-date.txt").read_text().strip()
    os.environ.update(NPM_CONFIG_BEFORE=date, PIP_UPLOADED_PRIOR_TO=date, UV_EXCLUDE_NEWER=date)
    # Python compiles a module when it is first imported: not before, and not again.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    os.environ.update(
        PIP_COMPILE="0",
        PIP_DISABLE_PIP_VERSION_CHECK="1",
        NPM_CONFIG_AUDIT="false",
        NPM_CONFIG_FUND="false",
        NPM_CONFIG_UPDATE_NOTIFIER="false",
        CHROME_BIN=os.environ.get("CHROME_BIN") or shutil.which("chromium-headless-shell") or "",
    )


@pytest.fixture(scope="session")
def wheelhouse(tmp_path_factory):
    """The runtime, the bridge without its command line, which would be slow to unpack for every
    build, and the widget library. tests/product/installation.test.ts covers the whole wheel."""
    folder = tmp_path_factory.mktemp("wheelhouse")
    for project in ("python-runtime", "python"):
        build = (sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder)
        run(*build, cwd=ROOT / "packages" / project)
    widgets = copy_fixture("example-widgets", tmp_path_factory.mktemp("source"))
    run(UV, "build", "--wheel", "--find-links", folder, "--out-dir", folder, widgets)
    return folder


@pytest.fixture(scope="session")
def env(wheelhouse):
    return {
        "CALMJS_CLI": str(ROOT / "packages/cli/bin/calmjs.js"),
        "PIP_FIND_LINKS": str(wheelhouse),
        "UV_FIND_LINKS": str(wheelhouse),
    }


@pytest.fixture(scope="session")
def newest(tmp_path_factory, wheelhouse):
    """An interpreter with the newest setuptools, the bridge and the widget library."""
    return make_venv(tmp_path_factory.mktemp("newest"), "setuptools", *wheelhouse.glob("*.whl"))


@pytest.fixture(scope="session")
def oldest(tmp_path_factory, wheelhouse):
    """The same with the oldest Python at hand, and the oldest setuptools that runs on it."""
    setuptools = (
        "setuptools==65.0.0; python_version<'3.12'",
        "setuptools==66.1.0; python_version>='3.12'",
    )
    folder = tmp_path_factory.mktemp("oldest")
    return make_venv(
        folder, *setuptools, "wheel", "pip", *wheelhouse.glob("*.whl"), python=oldest_python()
    )


@pytest.fixture(scope="session")
def backends(tmp_path_factory, wheelhouse):
    """An interpreter with every backend, the bridge and the widget library."""
    folder = tmp_path_factory.mktemp("backends")
    return make_venv(folder, *BACKENDS, "editables", *wheelhouse.glob("*.whl"))


@pytest.fixture
def without_node(env):
    return {**env, "CALMJS_NODE": "no-such-program"}
