"""The translations of the messages that a script uses."""

from __future__ import annotations

import gettext
import os
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from importlib.util import find_spec
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple, Union

from ..errors import SiteError
from .plurals import Rule, plural_rule

_Catalogue = Mapping[Union[str, tuple[str, int]], str]
"""As `gettext` keeps it. A context is joined to its message by "\\x04"."""

_PLURAL_MARK = "\0"
"""Ends the key of a message that a script uses with a count."""

_FRONTEND_GROUP = "calmjs.frontend"
_LOCALE_FOLDERS = ("locale", "translations")
_DOMAINS = ("djangojs", "messages")


def _frontend_modules() -> set[str]:
    from importlib.metadata import distributions

    points = (point for distribution in distributions() for point in distribution.entry_points)
    return {point.module for point in points if point.group == _FRONTEND_GROUP}


@cache
def _package_locale_folders() -> list[Path]:
    """Those of the packages that hold a front-end folder. No package is imported to find them."""
    packages: list[Path] = []
    for module in sorted(_frontend_modules()):
        top, *inner = module.split(".")
        spec = find_spec(top)
        for root in (spec and spec.submodule_search_locations) or ():
            packages += [Path(root, *inner[:depth]) for depth in range(len(inner) + 1)]
    folders = (package / name for package in dict.fromkeys(packages) for name in _LOCALE_FOLDERS)
    return [folder for folder in folders if os.path.isdir(folder)]


def _catalogues(translations: object) -> Iterator[_Catalogue]:
    """Those of one object, without its fallbacks. Django keeps one for each plural rule."""
    catalogue = getattr(translations, "_catalog", None)
    if catalogue is not None:
        yield from getattr(catalogue, "_catalogs", [catalogue])
    elif getattr(type(translations), "gettext", None) is not gettext.NullTranslations.gettext:
        raise SiteError(
            f"the translations for scripts are of the type {type(translations).__name__}, which "
            "has no catalogue to read. Give those of gettext.translation() or of Babel."
        )


def _with_fallbacks(translations: object) -> Iterator[object]:
    while translations is not None:
        yield translations
        translations = getattr(translations, "_fallback", None)


def _package_translations(locale: str) -> Iterator[object]:
    for folder in _package_locale_folders():
        for domain in _DOMAINS:
            yield from _with_fallbacks(gettext.translation(domain, folder, [locale], fallback=True))


def _declared_locale(translations: object) -> str | None:
    info: Mapping[str, str] = getattr(translations, "info", dict)()
    return info.get("language", "").replace("-", "_") or None


def _plural_forms(catalogue: _Catalogue, message: str) -> list[str]:
    forms: list[str] = []
    while (message, len(forms)) in catalogue:
        forms.append(catalogue[message, len(forms)])
    return forms


class Messages(NamedTuple):
    """The translations of one request. Equal values give equal texts."""

    translations: object
    locale: str | None = None
    """Such as pt_BR, for the catalogues of packages. By default it is what `translations` say."""

    def _in_order(self) -> Iterator[object]:
        """The application's translations, then the packages', and then another language's."""
        chain = [*_with_fallbacks(self.translations)]
        locale = self.locale or _declared_locale(self.translations)
        # Only Django's fallback to the site's main language has this method.
        fallbacks = takewhile(lambda it: not hasattr(it, "to_language"), chain[1:])
        of_same_language = [*chain[:1], *fallbacks]
        yield from of_same_language
        if locale:
            yield from _package_translations(locale)
        yield from chain[len(of_same_language) :]

    def describe(self, keys: Sequence[str]) -> tuple[dict[str, object], list[Rule]]:
        """Each message's translation, and the plural rules that those refer to by their index.

        A translation is a text, or a rule's index and the plural forms. A message without one is
        None, which replaces what an earlier page of another language has left in the browser.
        """
        catalogues = [it for each in self._in_order() for it in _catalogues(each)]
        rules: list[Rule] = []

        def translate(key: str) -> object:
            message = key.removesuffix(_PLURAL_MARK)
            # The empty message is the catalogue's header, which names the translators.
            text = next((it[message] for it in catalogues if message and message in it), None)
            with_forms = next((it for it in catalogues if (message, 0) in it), None)
            if with_forms is None:
                return text
            has_count = key.endswith(_PLURAL_MARK)
            if not has_count:
                return with_forms[message, 0] if text is None else text
            rule = plural_rule(with_forms.get("", ""))
            if rule not in rules:
                rules.append(rule)
            return [rules.index(rule), *_plural_forms(with_forms, message)]

        return {key: translate(key) for key in keys}, rules
