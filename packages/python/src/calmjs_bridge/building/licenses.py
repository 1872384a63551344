"""The licence texts and the bill of materials (PEP 770) of the npm code in a wheel."""

from __future__ import annotations

import json
import uuid
from dataclasses import dataclass
from urllib.parse import quote

from calmjs_runtime.installed import normalize

LICENSES_FILE = "licenses/calmjs/THIRD-PARTY-LICENSES.txt"
SBOM_FILE = "sboms/calmjs.cdx.json"


@dataclass(frozen=True, order=True)
class BundledPackage:
    """A row of `calmjs artifact licenses --json`."""

    name: str
    version: str
    license: str
    notice: str

    @property
    def purl(self) -> str:
        return f"pkg:npm/{quote(self.name)}@{quote(self.version)}"


def _licenses(named: str) -> list[object]:
    try:
        from packaging.licenses import canonicalize_license_expression

        return [{"expression": canonicalize_license_expression(named)}]
    except (ImportError, ValueError):
        # Not SPDX, or a version of packaging that cannot tell.
        return [{"license": {"name": named}}] if named else []


def _bill_of_materials(name: str, packages: list[BundledPackage]) -> str:
    own = f"pkg:pypi/{normalize(name)}"
    components = {
        item.purl: {
            "type": "library",
            "bom-ref": item.purl,
            "name": item.name,
            "version": item.version,
            "purl": item.purl,
            "licenses": _licenses(item.license),
        }
        for item in packages
    }
    # No time and nothing random, so that the same inputs give the same wheel.
    document = {
        "bomFormat": "CycloneDX",
        "specVersion": "1.6",
        "serialNumber": uuid.uuid5(uuid.NAMESPACE_URL, " ".join([own, *components])).urn,
        "version": 1,
        "metadata": {
            "tools": {"components": [{"type": "application", "name": "calmjs"}]},
            "component": {"type": "library", "bom-ref": own, "name": name, "purl": own},
        },
        "components": list(components.values()),
        "dependencies": [{"ref": own, "dependsOn": list(components)}],
    }
    return json.dumps(document, indent=4) + "\n"


def license_files(name: str, bundled: set[BundledPackage]) -> dict[str, bytes]:
    """By name in the metadata folder."""
    packages = sorted(bundled)
    notices = f"\n{'-' * 72}\n\n".join(item.notice for item in packages)
    files = {LICENSES_FILE: notices, SBOM_FILE: _bill_of_materials(name, packages)}
    return {file: text.encode() for file, text in files.items() if packages}
