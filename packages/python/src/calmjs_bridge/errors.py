class BridgeError(Exception):
    """A failure that the user can mend; its message says how."""
