"""GTFS feeds: one service day in, the rules that follow from it, and the planned day out."""
