"""A result in a few lines, for a terminal and for a notebook."""

import textwrap

from gatepipe.report.content import findings, numbers
from gatepipe.result import Result

WIDTH = 88


class Analysis(Result):
    """What `gatepipe.analyze` returns. Print it for a summary, and draw it with `gatepipe.plot`.

    Attributes
    ----------
    hypotheses : DataFrame
        A row for each input row, with its scores and a column of 0 and 1 for each method.
    groups : DataFrame
        A row for each group. `selected` is GATE 2's choice.
    rejections : dict
        Each method's number of discoveries.
    warnings : tuple
        The reasons for doubt, each with a `code` and a `message`.
    valid : bool
        False if a warning means that no list can be trusted.
    fit : Fit
        The fitted model: its `parameters`, `estimates` and `diagnostics`.
    scores : Scores
        The Lfdrs that GATE used, for `gatepipe.gate1` or `gatepipe.gate2` at another level.

    Examples
    --------
    >>> import gatepipe as gp
    >>> table = gp.example()
    >>> result = gp.analyze(table["z"], table["district"], method=gp.EM(starts=1))
    >>> found = result.hypotheses.query("gate1 == 1")
    >>> len(found) == result.rejections["gate1"] > result.rejections["bh"]
    True
    """

    def __repr__(self) -> str:
        return result_text(self)

    def _repr_html_(self) -> str:
        return result_html(self)


def result_text(result: Result) -> str:
    lines = [] if result.valid else [_wrapped(findings.opening(result), ""), ""]
    lines += [f"{findings.scope(result)}, alpha {result.levels.alpha:g}", ""]
    for finding in findings.findings(result):
        lines.append(f"{finding.label}: {numbers.discoveries(finding.discoveries)} {finding.where}")
        lines.append(_wrapped(finding.guarantee, "  "))
    lines += ["", *(_wrapped(remark, "") for remark in findings.remarks(result))]
    lines += [_wrapped(f"Warning {notice}", "") for notice in result.warnings] or ["No warnings."]
    return "\n".join(lines).replace("\N{EN DASH}Hochberg", "-Hochberg")  # not every terminal has the dash


def result_html(result: Result) -> str:
    from gatepipe.report.page.rendering import render  # a terminal needs no templates

    return render(
        "notebook.html",
        result=result,
        scope=findings.scope(result),
        findings=findings.findings(result),
        opening=findings.opening(result),
        remarks=findings.remarks(result),
    )


def _wrapped(text: str, indent: str) -> str:
    return textwrap.fill(
        text,
        WIDTH,
        initial_indent=indent,
        subsequent_indent="  ",
        break_long_words=False,
        break_on_hyphens=False,
    )
