"""Statistics and searches that locate breaks, ignorant of where their input comes from."""
