"""A notebook's parameters, their files, and the plan of a batch."""
