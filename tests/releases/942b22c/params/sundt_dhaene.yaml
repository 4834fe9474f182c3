# Sundt & Dhaene print no numbers; these inputs tie their bounds to Table 7 of Sundt (1985).
poisson_mean: 1.4
binomial_mean: 1.4
trials: 31
weights: [0, 6, 35, 43, 36, 20]
gamma_shape: 2.0
retention: 8
largest_r: 8
tolerance: 1.0e-6
