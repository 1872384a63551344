class ArtifactNotFoundError(LookupError, FileNotFoundError):
    """The package is not installed, or has no such artifact."""
