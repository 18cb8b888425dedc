"""The release, apart from the package itself so that any layer can state it."""

VERSION = "0.2.0"
