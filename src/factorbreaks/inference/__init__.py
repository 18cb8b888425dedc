"""Long-run variances, resampling, critical values, and diagnostics of a panel."""
