"""The distribution of an insurance portfolio's total claims.

The names here, in `riskrepro.plots` and in `riskrepro.study` are public. All else may change.
"""

from typing import TYPE_CHECKING

from riskrepro import plots
from riskrepro._version import __version__
from riskrepro.bounds.stop_loss import stop_loss_bounds
from riskrepro.errors import AccuracyWarning, InputError, RoundingWarning
from riskrepro.methods.collective import collective
from riskrepro.methods.compare import compare
from riskrepro.methods.compound import compound
from riskrepro.methods.contributions import contributions
from riskrepro.methods.distance import kolmogorov
from riskrepro.methods.exact import exact
from riskrepro.methods.largest import largest_claim
from riskrepro.methods.moments import normal, normal_power, translated_gamma
from riskrepro.methods.series import de_pril, hipp, kornya
from riskrepro.model.counts import zero_modified, zero_truncated
from riskrepro.model.discretization import discretize
from riskrepro.model.distribution import Distribution
from riskrepro.model.factors import frailty, shock, vasicek
from riskrepro.model.gridless.result import Continuous
from riskrepro.model.mixture import mixture
from riskrepro.model.portfolio import Portfolio

if TYPE_CHECKING:
    from riskrepro.files.policies import read_portfolio
else:

    def __getattr__(name: str) -> object:
        """The file reader's libraries are loaded only when it is asked for."""
        if name != "read_portfolio":
            raise AttributeError(f"module 'riskrepro' has no attribute {name!r}")
        from riskrepro.files.policies import read_portfolio

        return read_portfolio

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "AccuracyWarning",
    "Continuous",
    "Distribution",
    "InputError",
    "Portfolio",
    "RoundingWarning",
    "__version__",
    "collective",
    "compare",
    "compound",
    "contributions",
    "de_pril",
    "discretize",
    "exact",
    "frailty",
    "hipp",
    "kolmogorov",
    "kornya",
    "largest_claim",
    "mixture",
    "normal",
    "normal_power",
    "plots",
    "read_portfolio",
    "shock",
    "stop_loss_bounds",
    "translated_gamma",
    "vasicek",
    "zero_modified",
    "zero_truncated",
]
