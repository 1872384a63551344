"""Real environments, installers and projects for the tests."""

import base64
import csv
import hashlib
import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
UV = shutil.which("uv", path=str(Path(sys.executable).parent))


def run(*command, cwd=None, env=None, ok=True):
    """Gives stdout and stderr together. `ok` says whether it has to succeed or to fail."""
    inherited = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("CALMJS_", "VIRTUAL_ENV", "npm_"))
    }
    result = subprocess.run(
        [str(word) for word in command],
        cwd=cwd,
        env={**inherited, "UV_NATIVE_TLS": "true", **(env or {})},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert (result.returncode == 0) == ok, result.stdout
    return result.stdout


def make_venv(folder, *requirements, python=sys.executable):
    """Gives the new environment's interpreter."""
    run(UV, "venv", "--no-project", "--python", python, folder)
    interpreter = folder / "bin" / "python"
    if requirements:
        run(UV, "pip", "install", "--python", interpreter, *requirements)
    return interpreter


def oldest_python():
    """The oldest supported interpreter on this machine."""
    for minor in range(9, sys.version_info.minor):
        managed = sorted(Path.home().glob(f".pyenv/versions/3.{minor}.*/bin/python"))
        for candidate in filter(None, [*managed, shutil.which(f"python3.{minor}")]):
            if subprocess.run([candidate, "-V"], capture_output=True).returncode == 0:
                return candidate
    return sys.executable


def write_tree(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def copy_fixture(name, folder):
    leftovers = shutil.ignore_patterns("*.egg-info", "build")
    return Path(shutil.copytree(ROOT / "fixtures" / name, folder / name, ignore=leftovers))


def metadata_of(wheel):
    """The files of a wheel's .dist-info, once its RECORD has been found complete and true."""
    with zipfile.ZipFile(wheel) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
        assert len(members) == len(archive.namelist())
    record = next(name for name in members if name.endswith(".dist-info/RECORD"))
    rows = {row[0]: row[1:] for row in csv.reader(members[record].decode().splitlines())}
    for name, content in members.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
        assert rows.pop(name) == (
            ["", ""] if name == record else [f"sha256={digest}", str(len(content))]
        )
    assert rows == {}
    prefix = record.removesuffix("RECORD")
    return {
        name.removeprefix(prefix): data for name, data in members.items() if name.startswith(prefix)
    }


def evaluate(artifact, expression):
    """Runs a webpack artifact's code in Node.js; `modules` is what it exports."""
    program = f"const {{ modules }} = (() => {{ const module = {{}}, exports = {{}};\n{artifact.decode()}\nreturn module.exports; }})();"
    result = subprocess.run(
        ["node"],
        input=f"{program}\nconsole.log(JSON.stringify({expression}));",
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)
