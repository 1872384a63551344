"""The names of `calmjs_runtime.artifacts`."""

from calmjs_runtime.artifacts import (
    Artifact,
    artifact_integrity,
    artifact_path,
    artifacts_in_load_order,
    built_artifacts,
    current_artifacts,
)

__all__ = [
    "Artifact",
    "artifact_integrity",
    "artifact_path",
    "artifacts_in_load_order",
    "built_artifacts",
    "current_artifacts",
]
