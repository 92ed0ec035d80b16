"""Shares time and layouts among the algorithms: coordinator, scheduler, pool and workers."""
