# This year's default rates are twice as uncertain: each standard deviation equals its rate.
# The means stay as they are, and the far percentiles move out.
rate_sds: [
  30, 30, 10, 15, 15, 15, 30, 15, 5, 5, 1.5, 5, 5, 30, 10, 7.5, 5, 3, 7.5, 3, 30, 30, 1.6, 10,
  7.5,
  ]
