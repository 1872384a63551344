"""Adds the npm packages on standard input to the project in the working directory."""

import json
import re
import sys
from pathlib import Path

from calmjs_bridge.building.licenses import LICENSES_FILE, SBOM_FILE, BundledPackage, license_files

packages = {BundledPackage(kind="npm", **row) for row in json.load(sys.stdin.buffer)}
files = license_files("calmjs-bridge", packages)
notices = Path(LICENSES_FILE.removeprefix("licenses/"))
notices.parent.mkdir()
notices.write_bytes(files[LICENSES_FILE])
Path("sbom.json").write_bytes(files[SBOM_FILE])

terms = {"MIT"}
for item in packages:
    named = item.license
    terms.update([f"({named})"] if " OR " in named else named.strip("()").split(" AND "))
pyproject = Path("pyproject.toml")
text = pyproject.read_text("utf-8").replace(
    'license = "MIT"',
    f'license = "{" AND ".join(sorted(terms))}"\n'
    f'license-files = ["LICENSE", "{notices.as_posix()}"]',
)
(version,) = re.findall(r'(?m)^version = "(.*)"', text)
pyproject.write_text(
    f"{text}\n[tool.hatch.build.targets.wheel.force-include]\n"
    f'"sbom.json" = "calmjs_bridge-{version}.dist-info/{SBOM_FILE}"\n',
    "utf-8",
)
