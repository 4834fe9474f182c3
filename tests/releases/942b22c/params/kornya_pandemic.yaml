# Example 2 at five times the death rates. The second-order bounds now say next to nothing, and it
# takes order 4 to win back the paper's guarantee.
rates: [4.5, 4.75, 11.1, 26.7, 75.75]
order: 4
largest_order: 8
