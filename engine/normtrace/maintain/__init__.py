"""Making, checking, extending and comparing rule databases."""
