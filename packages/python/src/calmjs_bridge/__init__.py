"""The build hooks and the command line of calmjs."""

# Every start of the command and every setuptools build runs this file, so it imports nothing.
