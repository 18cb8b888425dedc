"""Li, Li and Fryzlewicz (2022): breaks in the covariance."""
