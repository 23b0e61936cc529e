"""The search for trips that move as a whole and carry no counted passengers, as a feed's do."""
