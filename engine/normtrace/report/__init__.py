"""Results and derivations for people: terminal, HTML, Markdown, Word, PDF and drawings."""
