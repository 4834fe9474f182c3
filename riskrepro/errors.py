"""The one exception and the two warnings that riskrepro raises."""


class InputError(ValueError):
    """An input cannot be used. The message says what is wrong, where, and what to do."""


class AccuracyWarning(UserWarning):
    """A result does not hold as far into the tail as was asked; its `tail` says how far it does."""


class RoundingWarning(UserWarning):
    """Amounts or totals were moved onto a lattice that riskrepro chose."""
