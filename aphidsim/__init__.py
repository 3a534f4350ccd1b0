"""Aphid outbreak analysis. Only `aphidsim.api` and the command line are public."""

__version__ = "2.0.0"
