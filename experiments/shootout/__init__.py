"""All five methods and two baselines on the same panels."""
