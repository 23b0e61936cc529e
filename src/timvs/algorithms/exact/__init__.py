"""`exact`: integer programs that start from the plan of `search` and prove a bound."""
