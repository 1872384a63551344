"""The storage of static files: the addresses that it gives, and what has been collected into it."""

from __future__ import annotations

from urllib.parse import parse_qs, unquote, urljoin, urlsplit

from django.contrib.staticfiles.storage import staticfiles_storage
from django.core.exceptions import ImproperlyConfigured
from django.core.files.storage import FileSystemStorage, storages
from django.templatetags.static import static
from django.utils.module_loading import import_string

from ..errors import SiteError
from ..markup import quote_path

_DOWNLOAD_SECONDS = 10
_SIGNATURE_ENDINGS = ("sig", "signature", "token")


class StorageClosedError(OSError):
    """The storage will not be read, as when the server has no keys for a bucket."""


def static_url(name: str) -> str:
    try:
        address, mark, query = str(static(name)).partition("?")
    except ValueError as error:
        raise SiteError(
            f"{name} is not collected ({error}). Run `manage.py collectstatic`, and restart."
        ) from None
    # Some storages quote a name, and some do not. A signature covers the address as it is.
    return f"{address}?{query}" if mark else quote_path(unquote(address))


def is_local() -> bool:
    """Whether the files are on this machine. The storage is not started, for it may connect."""
    backend = storages.backends.get("staticfiles")
    return bool(backend) and issubclass(import_string(backend["BACKEND"]), FileSystemStorage)


def renames_files() -> bool:
    return hasattr(staticfiles_storage, "stored_name")


def signs_addresses(folder: str) -> bool:
    try:
        # A storage that renames files gives the address of a folder without looking for it.
        address = staticfiles_storage.url(folder)
    except Exception:
        # Without its keys a storage may not even start. `collectstatic` has them, and asks again.
        return False
    parameters = parse_qs(urlsplit(address).query)
    return any(name.lower().endswith(_SIGNATURE_ENDINGS) for name in parameters)


def read_from_storage(name: str) -> bytes:
    """The bytes that `{% static %}` leads to, which a storage that renames may have rewritten."""
    try:
        stored_name = staticfiles_storage.stored_name(name) if renames_files() else name
        if staticfiles_storage.exists(stored_name):
            with staticfiles_storage.open(stored_name) as file:
                return bytes(file.read())
    except (ImproperlyConfigured, ValueError):
        # There is no STATIC_ROOT, or the storage's own manifest lacks the name.
        pass
    except Exception as error:
        # The libraries of the cloud services have no kind of error in common.
        raise StorageClosedError(f"{type(error).__name__}: {error}") from error
    raise FileNotFoundError(name)


def _download(url: str) -> bytes:
    import gzip
    from urllib.request import urlopen

    # An address may start with //, to take the scheme of the page.
    with urlopen(urljoin("https://", url), timeout=_DOWNLOAD_SECONDS) as response:
        content: bytes = response.read()
        is_compressed = response.headers.get("Content-Encoding") == "gzip"
    return gzip.decompress(content) if is_compressed else content


def read_collected(name: str) -> bytes:
    """A public bucket needs no keys for this: the file is then fetched as a browser fetches it."""
    try:
        return read_from_storage(name)
    except StorageClosedError as refusal:
        url = static_url(name)
        try:
            return _download(url)
        except OSError as error:
            raise SiteError(
                f"cannot read {name} from the storage of static files ({refusal}) or from {url} "
                f"({error}). Run `manage.py collectstatic`, or let this server read the storage."
            ) from None
