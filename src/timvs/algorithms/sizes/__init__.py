"""The front where moving has a price and nobody is counted: the cheapest plan of each size."""
