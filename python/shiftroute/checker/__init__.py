"""Verifies a plan's times and rules, and adds it up. It optimises nothing."""
