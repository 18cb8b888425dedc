"""Panels: reading, checking and transforming them."""
