"""calmjs for Django: add "calmjs_runtime.django" to INSTALLED_APPS."""

from .finders import ArtifactFinder
from .site import tags

__all__ = ["ArtifactFinder", "tags"]
