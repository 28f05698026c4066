"""Schedules and judges any routes in the user's own numbers. It never calls the core."""
