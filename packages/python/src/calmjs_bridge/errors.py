from calmjs_runtime.errors import ArtifactNotFoundError

__all__ = ["ArtifactNotFoundError", "BridgeError"]


class BridgeError(Exception):
    """A failure that the user can mend; its message says how."""
