"""Check the fit, and pick the method whose scores GATE is to use. No level enters here."""

from gatepipe.checks.misfit import check_dependence, check_fit
from gatepipe.fitting.fit import Fit
from gatepipe.model.known import Known
from gatepipe.noise.guard import guard_all
from gatepipe.stages.adjusted import Adjusted


def adjust(fit: Fit, em_fit: Fit, known: Known) -> Adjusted:
    # Under `ignore` the noise is still measured, so that it can be warned of.
    (scores, em_scores), found = guard_all(
        [fit.scores, em_fit.scores], apply=fit.model.dependence != "ignore"
    )
    notices = (*check_dependence(found), *check_fit(fit, found, cautious_null=fit.scores.data.from_controls))
    return Adjusted("guard" if found.guarded else "paper", scores, em_scores, found, notices)
