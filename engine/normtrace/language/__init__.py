"""The formula language: grammar, syntax tree, printing, units and typed values."""
