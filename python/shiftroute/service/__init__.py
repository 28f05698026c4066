"""JSON requests and their answers, for the `vroom` command and the server. Nothing here knows of HTTP."""
