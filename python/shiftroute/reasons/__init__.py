"""Why each unserved stop is left out."""

from shiftroute.reasons.unserved import reasons

__all__ = ["reasons"]
