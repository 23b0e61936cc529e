"""What the tests of batches and their results share."""

import csv

QUICK = {"tim_vs_algorithm": "sequential", "tim_vs_threads": 1}


def results(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file, strict=True))
