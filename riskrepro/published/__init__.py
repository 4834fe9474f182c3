"""The numbers that the papers print, and the comparison with ours."""
