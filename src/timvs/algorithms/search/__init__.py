"""The search: a large neighbourhood search whose moves are alternations with penalties.

Start reading at `loop.py`, which has the whole method. `parts.py` says what the loop is handed,
`main.py` chooses between the parts in `general/` and those in `rigid/`.
"""
