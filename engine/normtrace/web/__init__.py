"""The local web page: a thin front on the Python API."""
