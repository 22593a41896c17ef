"""What is assumed before the data are seen. Standard library only: the Snakefile imports this."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from gatepipe.model.checks import as_number, check_choice, check_count, check_positive
from gatepipe.model.messages import InputError

ALTERNATIVES = ("two-sided", "greater", "less")
PI2_CHOICES = ("shared", "by_group")
DEPENDENCE_CHOICES = ("auto", "ignore")
MAX_COMPONENTS = 20
FEWEST_CONTROLS = 100


@dataclass(frozen=True, kw_only=True)
class Priors:
    """Priors. Components are measured from the null's mean, in units of its standard deviation."""

    pi1: tuple[float, float] = (1.0, 1.0)
    pi2: tuple[float, float] = (1.0, 1.0)
    weights: float = 1.0
    mean_variance: float = 1000.0
    variance_shape: float = 2.0
    variance_scale: float = 2.0
    # A narrower component can sit on one tied value and call every copy of it a discovery.
    min_variance: float = 0.5
    null_mean_variance: float = 1.0
    null_variance_shape: float = 2.0
    null_variance_scale: float = 2.0

    def __post_init__(self) -> None:
        for name, value in list(vars(self).items()):
            if name in ("pi1", "pi2"):
                if not isinstance(value, list | tuple) or len(value) != 2:
                    raise InputError(f"priors.{name} is {value!r}. Give a Beta prior's shapes, as [1, 1].")
                for shape in value:
                    check_positive(f"A shape of priors.{name}", shape)
                object.__setattr__(self, name, (float(value[0]), float(value[1])))
            else:
                check_positive(f"priors.{name}", value, or_zero=name == "min_variance")
                object.__setattr__(self, name, float(value))


@dataclass(frozen=True, kw_only=True)
class Model:
    """The model to fit.

    components: normal components in the alternative; spare ones empty out.
    variance: "free", or one variance for all components, in units of the null's.
    min_effect: how many null standard deviations each component's mean keeps from the null's.
    null_model: "theoretical" (N(0, 1)), "empirical" (estimated), or {"mean": m, "sd": s}.
    alternative: "greater" or "less" counts only the effects on that side as discoveries.
    signed: False when only |z| is known, as with p-values alone; the model is then folded.
    pi2: "shared", or "by_group" to give each group its own share and kind of effects.
    dependence: "auto" allows for noise that hypotheses share, and "ignore" takes them as independent.
        The default is "auto", unless the method asks for the paper's sampler or its plug-in scores.
    """

    components: int = 4
    variance: float | str = "free"
    min_effect: float = 1.5
    null_model: str | Mapping[str, float] = "theoretical"
    alternative: str = "two-sided"
    signed: bool = True
    priors: Priors = field(default_factory=Priors)
    pi2: str = "shared"
    dependence: str | None = None

    def __post_init__(self) -> None:
        check_count("components", self.components, 1, MAX_COMPONENTS)
        if isinstance(self.variance, str):
            if self.variance != "free":
                raise InputError(f"variance is {self.variance!r}. Set it to 'free' or a positive number.")
        else:
            check_positive("variance", self.variance)
            object.__setattr__(self, "variance", float(self.variance))
        check_positive("min_effect", self.min_effect, or_zero=True)
        object.__setattr__(self, "min_effect", float(self.min_effect))
        object.__setattr__(self, "null_model", _checked_null(self.null_model))
        check_alternative(self.alternative, self.signed)
        check_choice("pi2", self.pi2, PI2_CHOICES)
        if self.dependence is not None:
            check_choice("dependence", self.dependence, DEPENDENCE_CHOICES)
        if not isinstance(self.priors, Priors):
            raise InputError(f"priors is {self.priors!r}. Pass gatepipe.Priors(...).")
        if not self.signed and isinstance(self.null_model, Mapping) and self.null_model["mean"] != 0:
            raise InputError("null_model has a mean, but the statistics have no sign. Set its mean to 0.")

    @classmethod
    def from_dict(cls, settings: Mapping[str, Any]) -> "Model":
        return cls(**{**settings, "priors": Priors(**settings.get("priors", {}))})


def check_alternative(alternative: str, signed: bool) -> None:
    check_choice("alternative", alternative, ALTERNATIVES)
    if not signed and alternative != "two-sided":
        raise InputError(
            f"alternative is '{alternative}', but p-values alone do not say which way an effect goes. "
            "Name a sign column. If the p-values are already one-sided, leave alternative as two-sided: "
            "small p-values are then the evidence."
        )


def check_null_for_controls(model: Model) -> None:
    if isinstance(model.null_model, Mapping):
        raise InputError(
            "null_model gives the null, but the controls are there to learn it. Leave out one of the two."
        )


def _checked_null(null_model: object) -> str | dict[str, float]:
    if isinstance(null_model, str):
        check_choice("null_model", null_model, ("theoretical", "empirical"))
        return null_model
    if isinstance(null_model, Mapping) and set(null_model) == {"mean", "sd"}:
        check_positive("null_model.sd", null_model["sd"])
        return {"mean": as_number("null_model.mean", null_model["mean"]), "sd": float(null_model["sd"])}
    raise InputError(
        f"null_model is {null_model!r}. Set it to 'theoretical', 'empirical' or {{'mean': 0.5, 'sd': 1.2}}."
    )
