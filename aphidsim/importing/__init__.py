"""Files in, a Survey out: cells, headers, roles, units, dates and weather stations."""
