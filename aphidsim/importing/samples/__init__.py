"""From the rows of tidy tables to seasons, with their weather."""
