"""Weather, in a station's file or beside the counts, with a module for each service's files."""
