"""The compiled loops of run-cutting. All of them judge a duty by `problem/duty_rules.py`."""
