# The Poisson count expects a quarter more claims than the binomial: the bounds bracket the cost
# of having misjudged the claim frequency.
poisson_mean: 1.75
largest_r: 10
