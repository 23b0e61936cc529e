"""Where a dataset's files are: its inputs, outputs and originals."""
