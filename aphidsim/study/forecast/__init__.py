"""Forecasts of a season's next counts."""
