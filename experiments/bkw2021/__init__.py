"""Baltagi, Kao and Wang (2021): factor models with multiple structural changes."""
