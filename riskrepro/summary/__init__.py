"""What `riskrepro analyze` and the `portfolio` notebook say about a policy file."""
