"""Getting daily weather from a web service. Nothing else in the program uses the network."""
