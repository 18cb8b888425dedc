"""A result for people to read: its wording, the HTML page, and tables for papers."""
