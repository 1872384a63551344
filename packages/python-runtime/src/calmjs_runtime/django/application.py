"""Django's routes and translations, for the scripts of the request that is being served."""

from __future__ import annotations

from functools import lru_cache

from django.conf import settings
from django.utils.translation import get_language, to_locale, trans_real

from ..names.django_urls import DjangoUrls
from ..names.messages import Messages
from ..names.page_data import Uses


@lru_cache(maxsize=256)
def _script_messages(language: str, _template_translations: object) -> Messages:
    """Django renews its own translations when a catalogue changes, and so renews these."""
    return Messages(trans_real.DjangoTranslation(language, domain="djangojs"), to_locale(language))


class DjangoApplication:
    def urls(self, request: object, uses: Uses) -> DjangoUrls:
        return DjangoUrls.of_request(request, get_language())

    def language(self) -> str | None:
        language: str | None = get_language()
        return language

    def messages(self, request: object) -> Messages:
        language = get_language()
        if language is None or not settings.USE_I18N:
            return Messages(None)
        return _script_messages(language, trans_real.translation(language))
