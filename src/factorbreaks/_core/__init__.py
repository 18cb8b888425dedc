"""Array types, option checks, compilation and threads."""
