"""Writes into a folder empty wheels that take the place of the Python calmjs and its family.

There is one for each release. Any pin that accepts `3.4.4` accepts `3.4.4+standin`, and prefers it.
calmjs.parse and calmjs.types have none: they are libraries, and are in nobody's way.
"""

import base64
import hashlib
import sys
import zipfile
from pathlib import Path

RELEASES = {
    "calmjs": "1.0 1.0.2 1.0.3 2.0.0 2.1.0 3.0.0 3.1.0 3.2.1 3.3.0 3.3.1 3.4.0 3.4.1 3.4.2 3.4.3 "
    "3.4.4",
    "calmjs.bower": "1.0.0 1.0.2",
    "calmjs.dev": "1.0.0 1.0.1 1.0.2 1.0.3 1.1.0 2.0.0 2.1.0 2.2.0 2.2.1 2.2.2 2.3.0",
    "calmjs.rjs": "1.0.0 1.0.1 1.0.2 2.0.0 2.0.1",
    "calmjs.sassy": "1.0.0 1.0.1 1.0.2",
    "calmjs.webpack": "1.0.0 1.0.1 1.0.2 1.1.0 1.1.1 1.2.0",
}
EXTRAS = {"calmjs.rjs": "dev", "calmjs.sassy": "libsass", "calmjs.webpack": "dev"}


def record_line(name: str, text: str) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(text.encode()).digest()).decode()
    return f"{name},sha256={digest.rstrip('=')},{len(text.encode())}\n"


def write_stand_in(folder: Path, name: str, version: str) -> None:
    stem = f"{name.replace('.', '_')}-{version}"
    info = f"{stem}.dist-info"
    files = {
        f"{info}/METADATA": f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n"
        f"Summary: An empty stand-in for {name}, whose work calmjs-bridge does\n"
        "Requires-Dist: calmjs-bridge\n"
        + (f"Provides-Extra: {EXTRAS[name]}\n" if name in EXTRAS else ""),
        f"{info}/WHEEL": "Wheel-Version: 1.0\nGenerator: calmjs\nRoot-Is-Purelib: true\n"
        "Tag: py3-none-any\n",
    }
    lines = [record_line(*item) for item in files.items()]
    files[f"{info}/RECORD"] = "".join([*lines, f"{info}/RECORD,,\n"])
    with zipfile.ZipFile(folder / f"{stem}-py3-none-any.whl", "w") as wheel:
        for member, text in files.items():
            entry = zipfile.ZipInfo(member)
            entry.external_attr = 0o100644 << 16
            wheel.writestr(entry, text)


if __name__ == "__main__":
    target = Path(sys.argv[1])
    target.mkdir(parents=True, exist_ok=True)
    for project, releases in RELEASES.items():
        # The last also outranks what the project may yet release under that major version.
        newest = f"{releases.split()[-1].partition('.')[0]}.999"
        for release in (*releases.split(), newest):
            write_stand_in(target, project, f"{release}+standin")
