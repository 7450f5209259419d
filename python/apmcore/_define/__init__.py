"""Defining problems."""
