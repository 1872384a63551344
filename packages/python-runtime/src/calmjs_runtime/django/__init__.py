"""calmjs for Django."""

from .finders import ArtifactFinder

__all__ = ["ArtifactFinder"]
