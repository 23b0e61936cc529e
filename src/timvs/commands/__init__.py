"""A target each: read, call, write, print."""
