"""The Lee-Carter model, and bootstrap forecasts from it."""

from mortlib.lee_carter.forecast import Forecast
from mortlib.lee_carter.model import LeeCarterFit, fit_lee_carter
from mortlib.lee_carter.resampling import bootstrap

__all__ = ["Forecast", "LeeCarterFit", "bootstrap", "fit_lee_carter"]
