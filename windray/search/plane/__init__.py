"""The same algorithms where positions are free. Each yields the layouts that it finds."""
