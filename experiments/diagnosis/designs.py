"""There are no simulations here: `diagnose` is judged in the shoot-out."""
