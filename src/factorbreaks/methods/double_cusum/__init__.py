"""Cho (2016): breaks in the mean."""
