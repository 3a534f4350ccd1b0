"""The adviser's week: all fields at once, the new counts, and what goes out."""
