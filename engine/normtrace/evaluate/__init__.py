"""Syntax trees to values: for one case with its derivation, or for columns of cases."""
