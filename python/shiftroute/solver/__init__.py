"""From a problem to the core's whole ticks, and from its routes back to a plan."""
