"""The searches and transforms that two or more methods use."""
