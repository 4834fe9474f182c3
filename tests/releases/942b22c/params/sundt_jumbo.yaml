# Gerber's portfolio and one policy of 25. Every stand-in lets that policy claim twice, so all
# three fail in the tail.
amounts: [1, 2, 3, 4, 5, 25]
counts:
  - [2, 3, 1, 2, 0, 0]
  - [0, 1, 2, 2, 1, 0]
  - [0, 2, 4, 2, 2, 1]
  - [0, 2, 2, 2, 1, 0]
totals: [0, 2, 4, 6, 8, 10, 15, 20, 25, 30, 35, 40, 50, 60]
