"""What the guard found."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Dependence:
    """`guarded` says whether any score was changed.

    strength: how far the evidence calls for the guard, from 0 to 1.
    rho: the share of a member's noise that it has in common with others of its group.
    null_width, null_shift: the central peak of all z, in standard deviations of the null in use, if that
        null looks wrong.
    copies: the hypotheses that repeat another of their group.
    narrow: whether the tests are conservative or discrete, which is no sharing.
    """

    guarded: bool = False
    strength: float = 0.0
    rho: float = 0.0
    null_width: float = 1.0
    null_shift: float = 0.0
    copies: int = 0
    narrow: bool = False

    @property
    def found(self) -> bool:
        return self.strength > 0 or self.copies > 0
