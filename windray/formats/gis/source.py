"""A file of shapes or turbines, with what the input says of it."""

from dataclasses import dataclass
from pathlib import Path

from windray.core.errors import InputError
from windray.formats.context import ReadContext
from windray.formats.document import Node
from windray.formats.wording import advice_on


@dataclass(frozen=True)
class Source:
    path: Path
    context: ReadContext
    options: Node | None = None  # none for a layout that is named on the command line

    @classmethod
    def of(cls, node: Node) -> "Source":
        """From the name of a file, or from {file: ..., and options}."""
        return cls(
            (node["file"] if isinstance(node.value, dict) else node).named_file(),
            node.context,
            node,
        )

    @property
    def place(self) -> str:
        return f"{self.path}: "

    def option(self, key: str) -> Node | None:
        return self.options.get(key) if self.options else None

    def refuse_options(self, *keys: str) -> None:
        for given in filter(None, map(self.option, keys)):
            raise given.error(f"this does not apply to a file like {self.path.name}")

    def advice(self, option: str) -> str:
        return advice_on(option, can_be_given=self.options is not None)

    def error(self, cause: str) -> InputError:
        return InputError(self.place + cause)

    def note(self, message: str) -> None:
        self.context.note(self.place + message)
