"""From a regression to forecasts with intervals, for customers and whole communities."""
