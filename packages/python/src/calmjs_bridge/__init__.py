"""The build hooks and the command line of calmjs. The names here are those of `calmjs_runtime`."""

# Every start of the command and every setuptools build runs this file, so it imports nothing.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from calmjs_runtime import (
        Artifact,
        ArtifactNotFoundError,
        artifact_integrity,
        artifact_path,
        artifacts_in_load_order,
    )

__all__ = [
    "Artifact",
    "ArtifactNotFoundError",
    "artifact_integrity",
    "artifact_path",
    "artifacts_in_load_order",
]


def __getattr__(name: str) -> object:
    from importlib import import_module

    if name in __all__:
        return getattr(import_module("calmjs_runtime"), name)
    if name in ("artifacts", "errors", "installed"):
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*globals(), *__all__]
