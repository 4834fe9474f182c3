# The invented census with no life retained for more than 400,000, and the price of a layer on
# what is left. A few large lives make most of the tail, so the VaR falls far more than the mean.
per_life_limit: 400000
retentions: [1000000, 1500000, 2000000]
layers:
  - [1500000, 1000000]
