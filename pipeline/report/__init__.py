"""The ledger of claims, the scorecard, and the static site that shows them."""
