"""The Lee-Carter model, bootstrap forecasts from it, and a forecast that lets go of its fixed age pattern."""

from mortlib.lee_carter.forecast import Forecast
from mortlib.lee_carter.model import LeeCarterFit, fit_lee_carter
from mortlib.lee_carter.resampling import bootstrap

__all__ = ["Forecast", "LeeCarterFit", "bootstrap", "fit_lee_carter"]
