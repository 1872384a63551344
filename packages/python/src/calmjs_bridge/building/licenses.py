"""The licence texts and the bill of materials (PEP 770) of the code that a wheel bundles."""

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

    kind: str
    """`npm`, `python`, or `file` for a vendored file that has a notice in it."""
    name: str
    version: str
    license: str
    notice: str


def _licenses(named: str) -> list[object]:
    try:
        from packaging.licenses import canonicalize_license_expression

        return [{"expression": canonicalize_license_expression(named)}]
    except (ImportError, ValueError):
        # Not SPDX, or a version of packaging that cannot tell.
        return [{"license": {"name": named}}] if named else []


def _component(item: BundledPackage) -> dict[str, object]:
    if item.kind == "file":
        reference = f"file:{item.name}"
        return {"type": "file", "bom-ref": reference, "name": item.name, "copyright": item.notice}
    name = f"npm/{quote(item.name)}" if item.kind == "npm" else f"pypi/{normalize(item.name)}"
    purl = f"pkg:{name}@{quote(item.version)}"
    return {
        "type": "library",
        "bom-ref": purl,
        "name": item.name,
        "version": item.version,
        "purl": purl,
        "licenses": _licenses(item.license),
    }


def _bill_of_materials(name: str, packages: list[BundledPackage]) -> str:
    own = f"pkg:pypi/{normalize(name)}"
    components = {str(item["bom-ref"]): item for item in map(_component, packages)}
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
