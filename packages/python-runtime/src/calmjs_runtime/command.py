"""Finds the `calmjs` command, for the tools of a developer's machine. A server never runs it."""

from __future__ import annotations

import os
import shutil
import sys
from importlib.util import find_spec

NOT_INSTALLED = "Install calmjs-bridge into this environment, or put the calmjs command on PATH."


def find_command() -> list[str] | None:
    if find_spec("calmjs_bridge"):
        return [sys.executable, "-m", "calmjs_bridge"]
    found = shutil.which("calmjs")
    return [os.path.abspath(found)] if found else None


def command_variables() -> dict[str, str]:
    """With these, calmjs imports the application as this program does, in its interpreter."""
    return {
        **os.environ,
        "CALMJS_PYTHON": os.environ.get("CALMJS_PYTHON") or sys.executable,
        "CALMJS_APP_DIR": os.path.abspath(sys.path[0]),
    }
