"""Principal components and the number of factors."""
