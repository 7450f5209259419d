"""Every evaluation of a run in an SQLite file, from which a later call resumes."""

from .errors import JournalError

__all__ = ["JournalError"]
