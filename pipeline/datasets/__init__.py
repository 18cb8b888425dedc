"""The registry of real data: every `Source` in a module of this package."""
