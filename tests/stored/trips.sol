Route #1:
Route #2: 1 2 0 4 3
Cost: 52.007
