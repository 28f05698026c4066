"""The four public functions. They sit above the formats, because each also takes a plan's file."""
