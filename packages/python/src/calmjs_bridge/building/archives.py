"""Rewrite the archives that a backend has made."""

from __future__ import annotations

import base64
import copy
import csv
import gzip
import hashlib
import io
import re
import tarfile
import time
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

Member = tuple[tarfile.TarInfo, bytes]

_TAR_MODES: dict[str, Literal["w", "w:bz2", "w:xz"]] = {".bz2": "w:bz2", ".xz": "w:xz"}


@contextmanager
def removed_on_failure(path: Path) -> Iterator[None]:
    """What could not be completed must not be left for someone to upload."""
    try:
        yield
    except BaseException:
        path.unlink(missing_ok=True)
        raise


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    draft = path.with_suffix(".draft")
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def installed_name(member: str) -> str:
    """Where a member of a wheel is installed, relative to site-packages."""
    return re.sub(r"^[^/]+\.data/(pure|plat)lib/", "", member)


def folders_in_wheel(members: list[str]) -> set[str]:
    """The folders of site-packages that get a file, apart from the metadata."""
    files = (installed_name(member) for member in members if not member.endswith("/"))
    folders = {name.rpartition("/")[0] for name in files}
    return {it for it in folders if not it.split("/")[0].endswith((".dist-info", ".data"))}


def record_row(name: str, content: bytes) -> list[str]:
    """A row of a wheel's RECORD."""
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=")
    return [name, f"sha256={digest.decode()}", str(len(content))]


def record_text(rows: list[list[str]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()


def member_like(model: tarfile.TarInfo, name: str, content: bytes) -> Member:
    """A file with the time, owner and mode of `model`."""
    info = copy.copy(model)
    info.name, info.size, info.pax_headers = name, len(content), {}
    return info, content


def _read_zip(path: Path) -> Iterator[Member]:
    with zipfile.ZipFile(path) as archive:
        for item in archive.infolist():
            info = tarfile.TarInfo(item.filename.rstrip("/"))
            info.type = tarfile.DIRTYPE if item.is_dir() else tarfile.REGTYPE
            info.mode, info.size = item.external_attr >> 16, item.file_size
            info.mtime = int(time.mktime((*item.date_time, 0, 0, -1)))
            yield info, archive.read(item)


def read_sdist(path: Path) -> list[Member]:
    """`setup.py sdist --formats` can write a zip file, or a tar file with any compression."""
    if path.suffix == ".zip":
        return list(_read_zip(path))
    with tarfile.open(path) as archive:
        streams = ((info, archive.extractfile(info) if info.isreg() else None) for info in archive)
        return [(info, stream.read() if stream else b"") for info, stream in streams]


def _zip_bytes(members: list[Member]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for info, content in members:
            item = zipfile.ZipInfo(info.name + "/" * info.isdir(), time.localtime(info.mtime)[:6])
            item.external_attr = info.mode << 16
            archive.writestr(item, content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def _tar_bytes(members: list[Member], suffix: str) -> bytes:
    buffer = io.BytesIO()
    mode = _TAR_MODES.get(suffix, "w")
    with tarfile.open(fileobj=buffer, mode=mode, format=tarfile.PAX_FORMAT) as archive:
        for info, content in members:
            archive.addfile(info, io.BytesIO(content))
    # tarfile's own gzip would write the time.
    return gzip.compress(buffer.getvalue(), mtime=0) if suffix == ".gz" else buffer.getvalue()


def write_sdist(path: Path, members: list[Member]) -> None:
    content = _zip_bytes(members) if path.suffix == ".zip" else _tar_bytes(members, path.suffix)
    with replacing(path) as draft:
        draft.write_bytes(content)
