"""The study file, and its migrations."""
