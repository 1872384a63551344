"""The staticfiles finder of `calmjs_runtime.django`."""

from calmjs_runtime.django import ArtifactFinder

__all__ = ["ArtifactFinder"]
