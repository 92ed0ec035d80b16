"""Real sites: turbines, climates, wakes and annual energy."""
