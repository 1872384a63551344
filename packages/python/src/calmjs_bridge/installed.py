"""The names of `calmjs_runtime.installed`."""

from calmjs_runtime.installed import ARTIFACT_FOLDER, RECORD_FILE, metadata_folders, normalize

__all__ = ["ARTIFACT_FOLDER", "RECORD_FILE", "metadata_folders", "normalize"]
