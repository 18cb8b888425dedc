"""Barigozzi, Cho and Fryzlewicz (2018): multiple change-point and factor analysis."""
