"""Bai, Han and Shi (2020): estimation and inference of change points in factor models."""
