"""What `aphidsim.api` calls: each command's options in, and its JSON out."""
