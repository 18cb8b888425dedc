"""What identifies a study, and where its outcomes are kept."""
