"""Put what calmjs built on a page. None of this needs Node.js."""

from .artifacts import Artifact, artifact_integrity, artifact_path, artifacts_in_load_order
from .errors import ArtifactNotFoundError, SiteError
from .markup import Html
from .site import Site

__all__ = [
    "Artifact",
    "ArtifactNotFoundError",
    "Html",
    "Site",
    "SiteError",
    "artifact_integrity",
    "artifact_path",
    "artifacts_in_load_order",
]
