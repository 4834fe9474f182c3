"""From a grid to tables of named columns, found by their shape."""
