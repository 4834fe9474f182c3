"""Each way from a model to the distribution of its total claims."""
