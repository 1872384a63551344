from __future__ import annotations

from django.apps import AppConfig
from django.conf import settings
from django.core import checks
from django.core.signals import request_started
from django.template.autoreload import reset_loaders
from django.utils.module_loading import import_string

from ..dev_server import DEV_FILE
from .checks import check_deployment, check_site
from .finders import ArtifactFinder, SiteFinder
from .server_checks import check_deployed_rendering, check_server_rendering
from .site import current_site
from .url_checks import check_url_names
from .wrappers import install_wrappers

_MIDDLEWARE = "calmjs_runtime.django.middleware.page_middleware"


def _reload_templates_under_dev(**_: object) -> None:
    """`calmjs dev` reloads a page when its template is saved, before runserver has noticed."""
    if settings.DEBUG and (current_site().folder / DEV_FILE).is_file():
        reset_loaders()


def _add_finders() -> None:
    listed = [import_string(name) for name in settings.STATICFILES_FINDERS]
    for finder in (SiteFinder, ArtifactFinder):
        if not any(issubclass(other, finder) for other in listed):
            name = f"{finder.__module__}.{finder.__name__}"
            settings.STATICFILES_FINDERS = [*settings.STATICFILES_FINDERS, name]


class CalmjsConfig(AppConfig):
    name = "calmjs_runtime.django"
    label = "calmjs"
    verbose_name = "calmjs"

    def ready(self) -> None:
        _add_finders()
        if _MIDDLEWARE not in settings.MIDDLEWARE:
            # It goes last, so that it sees a response before anything compresses or caches it.
            settings.MIDDLEWARE = [*settings.MIDDLEWARE, _MIDDLEWARE]
        install_wrappers()
        request_started.connect(_reload_templates_under_dev)
        checks.register(check_site, "calmjs", checks.Tags.staticfiles)
        checks.register(check_url_names, "calmjs", checks.Tags.urls)
        checks.register(check_deployment, "calmjs", deploy=True)
        checks.register(check_server_rendering, "calmjs")
        checks.register(check_deployed_rendering, "calmjs", deploy=True)
