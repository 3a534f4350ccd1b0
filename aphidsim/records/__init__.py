"""What a study knows of its fields, and the seasons that the analyses take from it."""
