"""Reads users' policy files. A file passes through `formats`, `tables` and `meaning`, in turn."""
