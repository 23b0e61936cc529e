"""The timetable step: difference constraints with a linear objective, as the dual of a flow."""
