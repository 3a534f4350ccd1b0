"""Weather exports whose tables need more than a role and a unit for each column."""
