class BridgeError(Exception):
    """A failure that the user can mend; its message says how."""


class ArtifactNotFoundError(LookupError, FileNotFoundError):
    """The package is not installed, or has no such artifact."""
