"""One folder a method, and the registry that names them."""
