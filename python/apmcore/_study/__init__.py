"""Many independent runs: running them, their statistics, their tables and their file."""
