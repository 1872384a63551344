"""What the backend and the hooks for setuptools and hatchling do. Nothing here is public."""
