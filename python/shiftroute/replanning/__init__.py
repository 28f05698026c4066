"""Planning again during the day.

An earlier plan's lines (logs) are put right by what happened (marks), and cut at now (history). What is left
is a problem like any other (remainder), whose routes are joined to the past (joining).
"""
