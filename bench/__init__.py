"""Kigata's speed and memory beside other programs, measured in one run."""
