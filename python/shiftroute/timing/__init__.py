"""Looks routes up in the user's own numbers, and has the core's authority time them."""
