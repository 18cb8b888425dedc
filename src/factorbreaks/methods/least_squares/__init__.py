"""Bai, Han and Shi (2020): the date of one break in the loadings."""
