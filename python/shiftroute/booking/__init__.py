"""Quotes: where a new order would fit in a plan, slot by slot, and at what cost."""
