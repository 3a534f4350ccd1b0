"""From bytes to cells, for each format of file."""
