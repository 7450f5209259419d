"""Solving problems."""
