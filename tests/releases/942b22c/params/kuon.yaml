# The inputs of Kuon, Radtke & Reich (1993).
q: [0.03, 0.04, 0.05, 0.06]
amounts: [1, 2, 3, 4, 5]
counts:
  - [2, 3, 1, 2, 0]
  - [0, 1, 2, 2, 1]
  - [0, 2, 4, 2, 2]
  - [0, 2, 2, 2, 1]
copies: 100
levels: [50, 60, 70, 80, 90, 95, 99]
largest_copies: 100000
premium_level: 99
exponent: 0.25
