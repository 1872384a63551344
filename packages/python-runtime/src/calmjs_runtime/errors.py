class ArtifactNotFoundError(LookupError, FileNotFoundError):
    """The package is not installed, or has no such artifact."""


class SiteError(LookupError):
    """The site is not built, or a tag is wrong. The message says what to run or to write."""
