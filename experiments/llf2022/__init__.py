"""Li, Li and Fryzlewicz (2022): multiple structural breaks in large covariance matrices."""
