"""The worker actors: hiring them, watching them, and replacing those that fail."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import ray
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from windray.errors import brief
from windray.portfolio.actor import WorkerActor
from windray.portfolio.cluster import Roster
from windray.portfolio.nodes import Post


@dataclass
class _Hand:
    post: Post
    actor: Any
    call: Any  # what it is busy with, if anything
    name: str | None = None  # once its device is open
    threads: int = 0
    is_replacement: bool = False


def on_node(node: str) -> NodeAffinitySchedulingStrategy:
    return NodeAffinitySchedulingStrategy(node, soft=False)


class Staff:
    def __init__(self, roster: Roster, posts: list[Post], warn: Callable[[str], None]) -> None:
        self._roster = roster
        self._warn = warn
        self._class: Any = ray.remote(WorkerActor)
        self._replacements_left = roster.settings.cluster.replacements
        self._hands = [self._hire(post) for post in posts]

    def crew(self) -> dict[str, int]:
        """The threads of each worker whose device is open."""
        return {hand.name: hand.threads for hand in self._hands if hand.name}

    def all_open(self) -> bool:
        return all(hand.name for hand in self._hands)

    def working(self) -> bool:
        return any(hand.name and hand.call for hand in self._hands)

    def set_to_work(self, name: str, *arguments: object) -> None:
        for hand in self._hands:
            if hand.name == name:
                hand.call = hand.actor.serve.remote(name, *arguments)

    def review(self, hanging: list[str]) -> list[str]:
        """Notes the calls that have ended, and returns the names of the workers that are lost."""
        calls = [hand.call for hand in self._hands if hand.call]
        ended = ray.wait(calls, num_returns=len(calls), timeout=0)[0] if calls else []
        lost = []
        for hand in list(self._hands):
            fault = self._finish(hand) if hand.call in ended else None
            if fault or hand.name in hanging:
                self._let_go(hand, fault or "it hangs")
                lost += [hand.name] if hand.name else []
        if not self._hands:
            raise RuntimeError("no worker is left")
        return lost

    def _hire(self, post: Post) -> _Hand:
        actor = self._class.options(
            num_cpus=post.cpus,
            num_gpus=int(not post.threads),
            scheduling_strategy=on_node(post.node),
        ).remote()
        if post.threads:
            return _Hand(post, actor, actor.open_cpu.remote(post.number, post.threads))
        roster = self._roster
        return _Hand(post, actor, actor.open_gpu.remote(roster.settings.gpu, roster.specimen))

    def _finish(self, hand: _Hand) -> str | None:
        """Returns why the call failed, if it did."""
        call, hand.call = hand.call, None
        try:
            result = ray.get(call)
        except ray.exceptions.RayTaskError as error:
            return brief(error.cause)
        except ray.exceptions.RayError:
            return "its process or node is gone"
        if not hand.name:
            hand.name, hand.threads = hand.post.prefix + result[0], result[1]
        return None

    def _let_go(self, hand: _Hand, fault: str) -> None:
        """A CPU worker that has worked is worth another try. A GPU's fault would recur."""
        ray.kill(hand.actor)
        self._hands.remove(hand)
        if hand.name or not hand.is_replacement:  # a lost node has had its warning
            title = hand.name or ("a CPU worker" if hand.post.threads else "a GPU")
            self._warn(f"{title} failed ({fault}); the run goes on")
        if hand.name and hand.post.threads and self._replacements_left:
            self._replacements_left -= 1
            self._hands.append(replace(self._hire(hand.post), is_replacement=True))
