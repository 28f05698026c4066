"""The HTTP server: who may ask, who waits, and which process answers. The answers come from `service`."""
