"""The problem of §3.1 as arrays. Nothing here knows of files or solvers."""
