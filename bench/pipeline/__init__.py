"""Benchmarks of whole commands, a module for each part of the manual."""
