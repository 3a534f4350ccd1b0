"""From cells to tidy tables whose columns have roles."""
