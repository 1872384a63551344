"""The system check of the URL names that the built scripts use."""

from __future__ import annotations

from difflib import get_close_matches

from django.conf import settings
from django.core import checks
from django.utils.translation import get_language

from ..errors import SiteError
from ..names.django_urls import DjangoUrls
from .site import current_site, is_stubbed


def check_url_names(**_: object) -> list[checks.CheckMessage]:
    if is_stubbed() or not getattr(settings, "ROOT_URLCONF", None):
        return []
    try:
        users = current_site()._read_folder().manifest.users_of_urls()
    except SiteError:
        return []  # Another check reports a build that is absent or damaged.
    if not users:
        return []
    urls = DjangoUrls.of_request(None, get_language())
    known = urls.names()
    messages = []
    for name in sorted(users.keys() - known):
        near = "".join(f"Did you mean {it!r}? " for it in get_close_matches(name, known, 1))
        # It is no error, since a middleware may give some requests other patterns.
        messages.append(
            checks.Warning(
                f"No URL pattern is named {name!r}, which is used by {', '.join(users[name])}.",
                f"{near}Correct the script and build again, or give a pattern that name.",
                id="calmjs.W003",
            )
        )
    return messages
