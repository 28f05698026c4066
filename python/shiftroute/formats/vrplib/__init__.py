"""VRPLIB instances, with the keys that PyVRP's collection adds for fleets, prizes and trips."""

from shiftroute.formats.vrplib.reader import read_problem

__all__ = ["read_problem"]
