"""The planning desk: a dispatcher's days, the edits that they take, and what the browser shows of them."""
