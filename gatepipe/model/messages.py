"""The two ways in which gatepipe tells a user that something is wrong."""

from dataclasses import dataclass


class InputError(ValueError):
    """A problem that the user can put right. The message names the cause and the fix."""


@dataclass(frozen=True)
class Notice:
    """A reason to doubt a result: a stable `code`, and a `message` that ends with the remedy."""

    code: str
    message: str

    def __str__(self) -> str:
        return f"[{self.code}] {self.message}"
