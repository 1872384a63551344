class ArtifactNotFoundError(LookupError, FileNotFoundError):
    """The package is not installed, or has no such artifact."""


class SiteError(LookupError):
    """The site is not built, or has no such entry. The message says what to run."""
