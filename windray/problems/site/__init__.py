"""Real sites: wakes and annual energy under a wind rose."""
