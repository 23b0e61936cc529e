"""A bound on the fleet from a cut through terminals and time that no timetable can evade.

Give each terminal and time a *level* from 0 to 1 that never falls while a vehicle waits or runs
empty. The levels that one vehicle gains on its trips then add up to at most 1, so the gains of all
trips bound the fleet. The least of that sum over all timetables is a minimum cut, and the best
levels are the duals of the time-indexed linear program.
"""
