"""What a result's list rests on."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gatepipe.result import Result


def rests_on_model(result: "Result") -> bool:
    """Whether the list is cut on the mean Lfdr of the paper's model, guarded or not."""
    return result.scores.cut is None


def has_groups(result: "Result") -> bool:
    return bool(result.data.sizes[-1] > 1)


def context_in_words(result: "Result") -> str:
    """What the context method learnt a test's prior from, if anything."""
    used = result.adjusted.facts.get("discoveries", {})
    parts = [word for key, word in (("groups", "group"), ("covariates", "covariates")) if key in used]
    return f"its {' and '.join(parts)}" if parts else ""
