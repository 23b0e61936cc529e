"""The parts for rigid trips, such as a feed's: each moves as a whole, and only cost counts.

That leaves one variable for each trip. Both steps can then mend their last solution instead of
solving anew, and two solutions can be crossed exactly.
"""
