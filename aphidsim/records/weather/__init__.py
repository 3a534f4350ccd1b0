"""Daily weather, and how it is joined to the counts."""
