"""Baltagi, Kao and Wang (2021): several breaks in the loadings."""
