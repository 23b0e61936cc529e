"""From a line concept to an expanded network (§2.5.2 to §2.5.4), on arrays alone."""
