"""LinTim's files, to and from the problem."""
