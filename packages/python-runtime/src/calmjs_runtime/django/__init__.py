"""calmjs for Django: add "calmjs_runtime.django" to INSTALLED_APPS."""

from .finders import ArtifactFinder
from .media import Entry
from .pages import island, tags, url

__all__ = ["ArtifactFinder", "Entry", "island", "tags", "url"]
