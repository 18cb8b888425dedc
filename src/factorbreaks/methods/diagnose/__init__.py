"""Our own method: when a panel changed, what changed, by how much and in which series."""
