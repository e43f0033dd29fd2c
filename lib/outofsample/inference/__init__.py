"""Things that judge forecasts. A positive statistic always favours the model."""
