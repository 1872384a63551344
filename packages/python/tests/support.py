"""Real environments, installers and projects for the tests."""

import base64
import csv
import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
import tarfile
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
        assert len(set(archive.namelist())) == len(archive.namelist())
    members = members_of(wheel)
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
    program = f"const {{ modules }} = (() => {{ const module = {{}}, exports = {{}};\n{artifact.decode()}\nreturn module.exports ?? {{}}; }})();"
    result = subprocess.run(
        ["node"],
        input=f"{program}\nconsole.log(JSON.stringify({expression}));",
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


def members_of(archive):
    """The files of a wheel, or of an sdist without its top folder."""
    if archive.suffix in (".whl", ".zip"):
        with zipfile.ZipFile(archive) as opened:
            members = {name: opened.read(name) for name in opened.namelist() if name[-1] != "/"}
    else:
        with tarfile.open(archive) as opened:
            files = [item for item in opened if item.isfile()]
            members = {item.name: opened.extractfile(item).read() for item in files}
            assert len(members) == len(files)
    if archive.suffix == ".whl":
        return members
    return {name.partition("/")[2]: content for name, content in members.items()}


def unpack(sdist, folder):
    for name, content in members_of(sdist).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder


def call_hook(python, project, hook, *arguments, env, ok=True):
    """Calls the project's backend as a frontend without isolation does.

    Gives the hook's answer and all that was printed.
    """
    found = re.search(r'build-backend = "(.*)"', (project / "pyproject.toml").read_text())
    call = f"b.{hook}(*[word or None for word in sys.argv[1:]])"
    program = f"import json, sys, {found[1]} as b; print('\\nANSWER', json.dumps({call}))"
    path = os.pathsep.join([str(python.parent), env.get("PATH", os.environ["PATH"])])
    command = (python, "-c", program, *arguments)
    output = run(*command, cwd=project, env={**env, "PATH": path}, ok=ok)
    return json.loads(re.search(r"\nANSWER (.*)", output)[1]) if ok else None, output


def build(python, project, kind, env, ok=True):
    """Gives the new sdist, wheel or editable wheel, and all that was printed."""
    (project / "dist").mkdir(exist_ok=True)
    name, output = call_hook(python, project, f"build_{kind}", project / "dist", env=env, ok=ok)
    assert "Traceback" not in output
    return name and project / "dist" / name, output


BACKENDS = {
    "uv_build": "uv_build",
    "flit_core": "flit_core.buildapi",
    "poetry-core": "poetry.core.masonry.api",
    "pdm-backend": "pdm.backend",
    "hatchling": "hatchling.build",
    "setuptools": "setuptools.build_meta",
}
HOOKS = ("hatchling hook", "setuptools hook")


def pyproject(style, project="", calmjs=""):
    """For the package `app` in src/. `style` is one of BACKENDS, to be wrapped, or of HOOKS."""
    backend = style.removesuffix(" hook")
    return f"""
[build-system]
requires = ["calmjs-bridge", "{backend}"]
build-backend = "{BACKENDS[backend] if style in HOOKS else "calmjs_bridge.backend"}"
[project]
name = "app"
version = "1.0"
description = "An example"
requires-python = ">=3.9"
{project}
{"[tool.hatch.build.hooks.calmjs]" if style == "hatchling hook" else ""}
[tool.calmjs]
{"" if style in HOOKS else f'backend = "{BACKENDS[backend]}"'}
{calmjs}
"""


def calmjs(python, *arguments, cwd, env, ok=True):
    return run("node", env["CALMJS_CLI"], *arguments, "--python", python, cwd=cwd, env=env, ok=ok)
