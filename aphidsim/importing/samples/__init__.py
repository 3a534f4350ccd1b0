"""From the rows of tidy tables to samples."""
