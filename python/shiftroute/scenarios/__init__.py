"""What if: the same day under a few changes, and the smallest change that serves what is left out."""
