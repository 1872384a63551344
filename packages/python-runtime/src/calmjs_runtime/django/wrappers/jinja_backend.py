"""Gives the tags to each environment of Django's Jinja backend.

Form renderers make environments of their own, which no setting reaches.

Tested on Django 4.2, 5.2 and 6.1.
"""

from __future__ import annotations

from functools import wraps
from importlib import import_module

from ..pages import page_nonce, page_writer


def add_tags_to_jinja_backend() -> None:
    from ...jinja import install

    backend = import_module("django.template.backends.jinja2").Jinja2
    original = backend.__init__

    @wraps(original)
    def __init__(self: object, *args: object, **kwargs: object) -> None:
        original(self, *args, **kwargs)
        environment = vars(self)["env"]
        # A global that the project has given the name of a tag stays.
        project_globals = dict(environment.globals)
        install(environment, lambda context: (page_writer(), page_nonce(context)))
        environment.globals.update(project_globals)

    backend.__init__ = __init__
