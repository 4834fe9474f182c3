"""What each route costs, and the sizes at which one takes over from another.

These choose between routes that all keep the accuracy promise, so a wrong value costs only time.
Seconds were fitted to timings of each step alone, on one core of an AMD EPYC, and are good to a
factor of about three. A size is where the two routes beside it took about as long. The prices
of the routes under a factor are in `dependence.prices`, beside their formulas.
"""

# Seconds that may be spent.
PATIENCE = 120.0  # on sums of positive terms, when nothing else keeps the promise
AWKWARD = 0.3  # on convolving in the rows that a transform takes badly
NO_RETRY = 1.2  # on convolving everything, in place of a second try at the transform

# A portfolio this small is convolved at once: that is quicker than finding its window.
SMALL_POINTS, SMALL_ROWS = 2048, 256
# With more rows, estimating the cost of convolution takes as long as trying the transform.
MANY_ROWS = 20_000
# With fewer rows, their product at each frequency is quicker than their cumulants.
EXPANDED_ROWS = 1000
# Up to these q, for fixed amounts and for others, the series in the odds is quicker still.
EXPANDED_Q = 1 / 4, 1 / 12

# If the number of claims has this variance the total is smooth, and so many frequencies matter.
SMOOTH_DOUBT, SMOOTH_FREQUENCIES = 55, 60
ROW_AT_FREQUENCY = 5e-8  # multiplying one row into the transform at one frequency, for all tilts

# The steps of a convolution.
POOLED_ROW = 4e-7  # one row's part in the law of the number of claims of its amount
PYTHON_STEP = 2e-5  # one binomial law, one power of a claim law, or one factor
POINT_COPIED = 2e-9  # making and trimming the window, for each factor
SPARSE_TERM, SPARSE_PRODUCT = 1e-6, 5e-10  # adding a shifted copy, and each point of it
DENSE_PRODUCT = 7e-11  # one product of a dense convolution, by BLAS
SHORT_PRODUCT = 2e-10  # the same for short arrays

# Windows whose tilts are worth two threads, and small enough to hold two transforms at once.
THREADED_POINTS = range(2**18, 2**24)


# Random sums. A transform that will probably fail is tried only if it is this many times cheaper.
LONG_SHOT = 50
SMALLEST_MASSES = 0.05  # seconds of recursion that a series' smallest masses are worth
RECURSION_POINT = 2e-8  # a point of Panjer's recursion, whatever the claim
BAND_ENTRY = 5e-10  # an entry of its triangular system
SCATTERED_PRODUCT = 4e-9  # adding one product at a scattered place
INSTALMENT_POINT = 7e-7  # all the FFTs that a long claim law takes, for a point of the total
LONG_SUM, LONG_SUM_POINT = 1e-3, 1e-6  # adding two long laws by FFTs, and each point of the sum
# Claim sizes are added one by one if they lie this far apart on average, and are no more than this.
SCATTERED_SPACING, SCATTERED_SIZES = 40, 1000
FFT_TERMS, FFT_CALL = 160, 2**18  # products that cost as much as an FFT's entry, and as its call
SKETCHED_SIZES = 2048  # a claim law with more is put on fewer points to find its window
SCREENED_POINTS = 2**14  # a longer transform is first searched for its few frequencies
ROUGH_POINTS = 2**15  # on a longer lattice, `compare` takes one transform for each model
WIDTH_PRODUCTS = 2**23  # masses times distinct amounts, beyond which widths are only bounded


def transform_seconds(points: float, claims: float) -> float:
    """Roughly how long the tilted transforms take. With few claims no frequency is negligible."""
    return 0.005 + points * (2e-7 if claims > 50 else 1.5e-6)
