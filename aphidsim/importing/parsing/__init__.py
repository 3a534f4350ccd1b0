"""What one cell or header means: a number, date, stage, unit or role."""
