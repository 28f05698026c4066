"""How long it takes, and how far it is, from one place to another."""
