"""Numbers as a reader wants them."""

import math

MISSING = "\N{EM DASH}"
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def count(value: float, noun: str = "", plural: str = "") -> str:
    """`1,204`, or with a noun `1 group` and `1,204 groups`."""
    word = noun if value == 1 or not noun else plural or f"{noun}s"
    return f"{value:,.0f} {word}".strip()


def hypotheses(value: int) -> str:
    return count(value, "hypothesis", "hypotheses")


def discoveries(value: int) -> str:
    return count(value, "discovery", "discoveries")


def level(value: float) -> str:
    """A level that the user chose, as a percentage with nothing rounded away."""
    return f"{100 * value:.10g}%"


def percent(share: float) -> str:
    if 0 < share < 0.001:
        return "under 0.1%"
    if 0.999 < share < 1:
        return "over 99.9%"
    return f"{100 * share:.1f}%" if 0 < share < 0.1 or 0.99 < share < 1 else f"{100 * share:,.0f}%"


def number(value: float | None, digits: int = 3) -> str:
    """`digits` significant figures, but never an exponent for a large value."""
    if value is None or math.isnan(value):
        return MISSING
    text = f"{value:,.0f}" if abs(value) >= 10 ** (digits - 1) or value == 0 else f"{value:#.{digits}g}"
    return text.replace("-", "\N{MINUS SIGN}")


def fixed(value: float | None, decimals: int) -> str:
    return MISSING if value is None or math.isnan(value) else f"{value:.{decimals}f}"


def power_of_ten(exponent: int) -> str:
    """In plain characters: Matplotlib takes long to start its typesetter."""
    return f"{10.0**exponent:g}" if abs(exponent) < 3 else f"10{str(exponent).translate(_SUPERSCRIPTS)}"
