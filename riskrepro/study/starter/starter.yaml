# The inputs that `riskrepro reproduce` gives the notebook: the paper's.
# For a variation, copy this file, change it, and name it after the notebook in `riskrepro run`.
q: 0.003
sizes: [10000, 30000, 50000]
