"""Null distributions of Bai and Perron's tests: the simulation, its stored table, and look-up."""
