"""The hooks for setuptools and hatchling. Nothing here is public but its entry points."""
