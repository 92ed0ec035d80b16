"""How much of a device one search may use."""

from typing import NamedTuple


class Quota(NamedTuple):
    teams: int
    bytes: int

    def teams_of(self, bytes_each: int) -> int:
        """How many teams fit when each needs so much. One is always tried."""
        return max(1, min(self.teams, self.bytes // bytes_each))
