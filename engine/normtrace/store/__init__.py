"""The rule database: its records and schema, reading it, and filling it from rule files."""
