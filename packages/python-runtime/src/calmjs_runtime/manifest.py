"""What `calmjs build` wrote: the files that each entry needs, and their hashes."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from typing import NamedTuple

from .errors import SiteError
from .installed import RECORD_FILE
from .markup import Kind, integrity_of

MANIFEST_FILE = "manifest.json"


class _Chunk(NamedTuple):
    file: str
    is_entry: bool
    imports: list[str]
    css: list[str]


def _strings(value: object) -> list[str]:
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        return value
    raise ValueError(f"expected file names, not {value!r}")


def _parse(content: bytes) -> dict[str, _Chunk]:
    chunks = {
        key: _Chunk(
            _strings([item["file"]])[0],
            bool(item.get("isEntry")),
            _strings(item.get("imports", [])),
            _strings(item.get("css", [])),
        )
        for key, item in json.loads(content).items()
    }
    for key in {key for chunk in chunks.values() for key in chunk.imports} - chunks.keys():
        raise ValueError(f"it imports {key}, which it does not list")
    return chunks


def _recorded(read: Callable[[str], bytes]) -> dict[str, str]:
    """Empty for a record that is absent or of another format: the files can be hashed instead."""
    try:
        record = json.loads(read(RECORD_FILE))
        files = record["calmjs_artifacts"][MANIFEST_FILE]["files"]
        hashes = {name: _strings([item["integrity"]])[0] for name, item in files.items()}
        return hashes if record["format_version"] == 1 else {}
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return {}


class Build:
    """One build. `read` gives a file of the output folder, which messages call `place`."""

    def __init__(self, read: Callable[[str], bytes], place: str) -> None:
        self._read = read
        self._place = place
        try:
            self._chunks = _parse(read(MANIFEST_FILE))
        except FileNotFoundError:
            raise SiteError(
                f"the site is not built: there is no {MANIFEST_FILE} in {place}. "
                "Run `calmjs build`, or `calmjs dev` while you edit."
            ) from None
        except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
            raise SiteError(
                f"cannot read {MANIFEST_FILE} in {place} ({error!r}). Run `calmjs build --force`."
            ) from None
        self.hashes = _recorded(read)
        self.entries = {
            name: list(self._walk(name)) for name, chunk in self._chunks.items() if chunk.is_entry
        }

    def _walk(self, entry: str) -> Iterator[tuple[Kind, str]]:
        """What a chunk imports comes before it, so that its own styles win."""
        seen = {entry}
        stack = [(entry, iter(self._chunks[entry].imports))]
        while stack:
            key = next((key for key in stack[-1][1] if key not in seen), None)
            if key is not None:
                seen.add(key)
                stack.append((key, iter(self._chunks[key].imports)))
                continue
            chunk = self._chunks[stack.pop()[0]]
            for name in chunk.css:
                yield "stylesheet", name
            if chunk.file.endswith(".css"):
                yield "stylesheet", chunk.file
            else:
                yield "preload" if stack else "module", chunk.file

    def content(self, name: str) -> bytes:
        try:
            return self._read(name)
        except OSError:
            raise SiteError(
                f"{name} is missing from {self._place}. Run `calmjs build --force`."
            ) from None

    def integrity(self, name: str) -> str:
        if name not in self.hashes:
            self.hashes[name] = integrity_of(self.content(name))
        return self.hashes[name]
