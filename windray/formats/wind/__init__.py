"""Wind climates: time series, roses, Weibull sectors and resource grids."""
