"""What a method finds, and its stored form."""
