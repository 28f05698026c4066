"""Street addresses to coordinates.

An extract is read (map_reader) and each house given its town (towns) in an SQLite file (indexing, index).
A typed address is read in every way that the index allows (readings), and the best are judged (matching).
"""
