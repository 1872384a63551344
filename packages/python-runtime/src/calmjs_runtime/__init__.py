"""Find the artifacts that calmjs built into installed packages. None of this needs Node.js."""

from .artifacts import Artifact, artifact_integrity, artifact_path, artifacts_in_load_order
from .errors import ArtifactNotFoundError

__all__ = [
    "Artifact",
    "ArtifactNotFoundError",
    "artifact_integrity",
    "artifact_path",
    "artifacts_in_load_order",
]
