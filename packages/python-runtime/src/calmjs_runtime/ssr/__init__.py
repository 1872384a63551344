"""Server rendering: Node.js, as a child of this process, turns an island into HTML."""
