"""Pin-jointed trusses: description, analysis and sizing."""
