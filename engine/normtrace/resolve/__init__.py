"""Which rules are in force for a subject, which override which, and what depends on what."""
