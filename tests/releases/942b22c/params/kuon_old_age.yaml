# Gerber's policies at five times the claim probabilities, as for lives in their nineties.
# The Poisson model's variance is now far too high, and its error levels off much higher.
q: [0.15, 0.20, 0.25, 0.30]
