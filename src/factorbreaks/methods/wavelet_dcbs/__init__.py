"""Barigozzi, Cho and Fryzlewicz (2018): breaks in second-order structure."""
