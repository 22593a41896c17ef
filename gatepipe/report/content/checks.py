"""Whether to trust a result: each check's outcome in a line, and all of them in one."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from gatepipe.report.content import findings, numbers
from gatepipe.report.content.quantiles import check_quantiles
from gatepipe.report.content.spread import SpreadCheck

if TYPE_CHECKING:
    from gatepipe.result import Result

BEYOND_DOUBT = 5  # null standard deviations, past which a misfit changes next to no decision


@dataclass(frozen=True)
class Check:
    good: bool | None  # None where it neither reassures nor alarms
    answer: str


def checks(result: "Result", spread: SpreadCheck, calibration: list[Any] | None) -> dict[str, Check]:
    dependence = result.adjusted.dependence

    def of_model(passed: bool, answer: str) -> Check:
        if passed:  # which must not seem to answer a warning about the model
            return Check(None if result.warnings else True, answer)
        if dependence.guarded:
            return Check(None, f"{answer} That is to be expected where tests share noise.")
        return Check(False, answer)

    quantiles, null = check_quantiles(result.fit), result.fit.parameters
    suits = quantiles.passed
    differ = "as much as" if spread.passed else "more than" if spread.wider else "less than"
    found = {
        "noise": Check(None if dependence.guarded else not dependence.found, result.dependence_note),
        "model": of_model(suits, f"The z-scores {'follow' if suits else 'stray from'} the fitted model."),
        "spread": of_model(spread.passed, f"Groups differ {differ} the model expects.")
        if spread.spreads
        else Check(None, "This check needs at least two groups."),
        "convergence": Check(bool(result.fit.diagnostics.converged), findings.convergence(result)),
        "calibration": _calibration(calibration),
    }
    strays = np.array([quantiles.observed, quantiles.fitted])[:, quantiles.outside]
    if not suits and (np.abs(strays - null.null_mean) > BEYOND_DOUBT * null.null_sd).all():
        found["model"] = Check(None, "The z-scores follow the fitted model, but for the very largest.")
    if result.valid:
        return found
    found["noise"] = Check(None, "This cannot be judged while the results are not valid.")
    return {name: Check(None, check.answer) if check.good else check for name, check in found.items()}


def verdict(result: "Result", made: dict[str, Check]) -> Check:
    warnings, failed = len(result.warnings), sum(check.good is False for check in made.values())
    counted = [numbers.count(warnings, "warning") if warnings else "No warnings"]
    counted += [numbers.count(failed, "failed check") if failed else "no failed check"]
    summary = f"{counted[0]}, {'but' if bool(warnings) != bool(failed) else 'and'} {counted[1]}."
    if warnings or failed:
        return Check(False, f"Use with care. {summary}")
    return Check(
        True, summary + " Shared noise was found, and allowed for." * result.adjusted.dependence.guarded
    )


def _calibration(rows: list[Any] | None) -> Check:
    if not rows:
        return Check(None, "Calibration was not run.")
    if above := [row["label"] for row in rows if row["method"] in ("gate1", "gate2") and row["above"]]:
        return Check(False, f"{' and '.join(above)} went above the level on data simulated from this fit.")
    return Check(True, "GATE kept its error rates on data simulated from this fit.")
