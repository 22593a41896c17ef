"""What a user says about a file: which columns to read, and how to settle an ambiguous format.

Standard library only, because the Snakefile imports this module on every invocation.
"""

import io
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any

from gatepipe.model.messages import InputError

STATISTICS = ("z", "t", "estimate", "p", "neg_log10_p", "chi2")
_UNSIGNED = ("p", "neg_log10_p", "chi2")
_GROUP_MAKERS = ("window", "regions", "group_map")
WHITESPACE = " "
_DELIMITER_NAMES = {
    "tab": "\t",
    "\\t": "\t",
    "comma": ",",
    "semicolon": ";",
    "pipe": "|",
    "space": WHITESPACE,
    "whitespace": WHITESPACE,
}


def option(name: str) -> str:
    """Spell an option for Python, command-line and config users at once."""
    section = "file" if name in {field.name for field in fields(FileOptions)} else "columns"
    return f"`{name}` (--{name.replace('_', '-')}, or {section}: {{{name}: ...}} in a config)"


@dataclass(frozen=True)
class Columns:
    """The columns that hold the groups, the ids and one form of test statistic."""

    group: str | Sequence[str] | None = None
    id: str | Sequence[str] | None = None
    z: str | None = None
    t: str | None = None
    df: str | float | None = None
    estimate: str | None = None
    se: str | None = None
    p: str | None = None
    neg_log10_p: str | None = None
    sign: str | None = None
    control: str | None = None
    ratio: str | None = None
    lower: str | None = None
    upper: str | None = None
    confidence: float | None = None
    chi2: str | None = None
    where: str | Sequence[str] | Mapping[str, Any] | None = None
    chrom: str | None = None
    pos: str | None = None
    window: int | None = None
    regions: str | os.PathLike[str] | None = None
    group_map: str | os.PathLike[str] | None = None
    ungrouped: str | Sequence[str] | None = None
    keep: str | Sequence[str] | None = None

    def __post_init__(self) -> None:
        self._check_names()
        self._check_values()
        self._check_combination()

    @property
    def group_names(self) -> tuple[str, ...]:
        return () if self.makes_groups else _as_names(self.group) or ("group",)

    @property
    def makes_groups(self) -> bool:
        """Whether the groups come from elsewhere than the table."""
        return any(getattr(self, role) is not None for role in _GROUP_MAKERS)

    @property
    def has_groups(self) -> bool:
        return self.makes_groups or self.group is not None

    @property
    def keep_names(self) -> tuple[str, ...]:
        return _as_names(self.keep)

    @property
    def ungrouped_labels(self) -> tuple[str, ...]:
        return _as_names(self.ungrouped)

    @property
    def conditions(self) -> dict[str, tuple[str, ...]]:
        """`where`, as the values that each column may have."""
        if isinstance(self.where, Mapping):
            return {str(name): tuple(map(str, _as_list(values))) for name, values in self.where.items()}
        found: dict[str, tuple[str, ...]] = {}
        for name, _, value in (text.partition("=") for text in _as_names(self.where)):
            found[name.strip()] = (*found.get(name.strip(), ()), value.removeprefix("=").strip())
        return found

    @property
    def names_statistic(self) -> bool:
        return any(getattr(self, role) is not None for role in (*STATISTICS, "ratio"))

    @property
    def id_names(self) -> tuple[str, ...]:
        return _as_names(self.id)

    @property
    def statistic(self) -> str:
        """Which of STATISTICS the file holds, or "ratio" where that is the estimate."""
        return next((role for role in (*STATISTICS, "ratio") if getattr(self, role) is not None), "z")

    @property
    def signed(self) -> bool:
        """Whether the columns give each effect's direction."""
        return self.statistic not in _UNSIGNED or bool(self.sign or self.ratio)

    @property
    def fixed_df(self) -> float | None:
        """`df` where it is a number, which the command line and YAML may hand over as text."""
        try:
            return None if self.df is None else float(self.df)
        except ValueError:
            return None

    @property
    def number_names(self) -> dict[str, str]:
        """The column for each part of the statistic, by option, with the main one first."""
        named = {
            self.statistic: getattr(self, self.statistic) or "z",
            "se": self.se,
            "df": self.df if self.fixed_df is None else None,
            **{role: getattr(self, role) for role in ("sign", "ratio", "lower", "upper")},
        }
        return {role: name for role, name in named.items() if isinstance(name, str)}

    @property
    def wanted(self) -> dict[str, str]:
        """Every column to read, with the option that asks for it."""
        return (
            dict.fromkeys(self.keep_names, "keep")
            | dict.fromkeys(self.conditions, "where")
            | {name: role for role in ("chrom", "pos") if (name := getattr(self, role))}
            | dict.fromkeys(self.id_names, "id")
            | dict.fromkeys(self.group_names, "group")
            | dict.fromkeys(_as_names(self.control), "control")
            | {name: role for role, name in self.number_names.items()}
        )

    def _check_names(self) -> None:
        for role in (
            "group",
            "id",
            "keep",
            *STATISTICS,
            "se",
            "sign",
            "control",
            "ratio",
            "lower",
            "upper",
            "chrom",
            "pos",
        ):
            value = getattr(self, role)
            several = role in ("group", "id", "keep")
            names = value if several and isinstance(value, list | tuple) else [value]
            if value is not None and not (names and all(map(_is_name, names))):
                raise InputError(
                    f"{option(role)} must be a column name{' or a list of them' if several else ''}, "
                    f"not {value!r}. Put a name that looks like a number in quotes."
                )
        is_number = isinstance(self.df, Real) and not isinstance(self.df, bool)
        if not (self.df is None or is_number or _is_name(self.df)) or (
            self.fixed_df is not None and not self.fixed_df > 0
        ):
            raise InputError(f"{option('df')} must be a column name or a number above 0, not {self.df!r}.")

    def _check_values(self) -> None:
        def refuse_unless(sound: bool, role: str, expected: str) -> None:
            if getattr(self, role) is not None and not sound:
                raise InputError(f"{option(role)} must be {expected}, not {getattr(self, role)!r}.")

        whole = isinstance(self.window, Integral) and not isinstance(self.window, bool)
        refuse_unless(whole and int(self.window or 0) > 0, "window", "a whole number of bases above 0")
        level = self.confidence
        refuse_unless(isinstance(level, float) and 0 < level < 1, "confidence", "a share such as 0.95")
        for role in ("regions", "group_map"):
            refuse_unless(isinstance(getattr(self, role), str | os.PathLike), role, "a file's path")
        labels = _as_list(self.ungrouped)
        refuse_unless(
            all(isinstance(label, str) for label in labels), "ungrouped", "a label or a list of them"
        )
        texts = [] if isinstance(self.where, Mapping) else _as_list(self.where)
        sound = all(
            isinstance(text, str) and "=" in text and _is_name(text.partition("=")[0]) for text in texts
        )
        refuse_unless(sound, "where", "like COLUMN=VALUE")

    def _check_combination(self) -> None:
        given = {field.name for field in fields(self) if getattr(self, field.name) is not None}
        statistics = [role for role in STATISTICS if role in given]
        if len(statistics) > 1:
            raise InputError(
                f"Name one statistic only: choose among {' and '.join(map(option, statistics))}."
            )
        rivals = [("sign", "ratio"), ("se", "lower"), ("group", "window", "regions"), _GROUP_MAKERS]
        for roles in (*rivals, ("ratio", "z", "t", "estimate")):
            if len(clash := [role for role in roles if role in given]) > 1:
                raise InputError(f"{' and '.join(map(option, clash))} do not go together. Leave one out.")
        if self.group_map and len(_as_names(self.group)) > 1:
            raise InputError(f"With a map, {option('group')} names one column of the map. Give it once.")
        partners = [
            ("t", "df"),
            ("chi2", "df"),
            ("estimate", "se", "lower"),
            ("ratio", *_UNSIGNED, "se", "lower"),
            ("se", "estimate", "ratio"),
            ("lower", "upper"),
            ("upper", "lower"),
            ("lower", "estimate", "ratio"),
            ("confidence", "lower"),
            ("df", "t", "estimate", "chi2", "se", "lower"),
            ("sign", *_UNSIGNED),
        ]
        for role, *needed in partners:
            if role in given and given.isdisjoint(needed):
                raise InputError(
                    f"{option(role)} works only together with {' or '.join(map(option, needed))}. "
                    f"Add that, or leave `{role}` out."
                )
        if self.statistic in _UNSIGNED and (spare := given & {"se", "lower"}):
            raise InputError(f"{option(self.statistic)} needs no `{spare.pop()}`. Leave one of them out.")
        names = list(self.number_names.values())
        if len(set(names)) < len(names):
            raise InputError(
                f"{' and '.join(map(option, self.number_names))} must each name a different column."
            )


@dataclass(frozen=True)
class FileOptions:
    """Answers to what a file leaves open. Each is detected where it is None."""

    sheet: str | int | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    r_object: str | None = None

    def __post_init__(self) -> None:
        if self.sheet is not None and not (_is_name(self.sheet) or type(self.sheet) is int):
            raise InputError(
                f"{option('sheet')} must be a sheet's name or its position from 1, not {self.sheet!r}."
            )
        if self.r_object is not None and not _is_name(self.r_object):
            raise InputError(f"{option('r_object')} must be an R object's name, not {self.r_object!r}.")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"{option('decimal')} must be '.' or ',', not {self.decimal!r}.")
        if self.delimiter is not None and not _is_separator(self.separator):
            raise InputError(
                f"{option('delimiter')} must be one punctuation mark, or one of tab, comma, semicolon, "
                f"pipe and whitespace, not {self.delimiter!r}."
            )
        if self.encoding is not None and not _is_text_encoding(self.encoding):
            raise InputError(
                f"{option('encoding')} must name a text encoding such as utf-8, utf-16 or cp1252, "
                f"not {self.encoding!r}."
            )

    @property
    def separator(self) -> str | None:
        """`delimiter` as one character; WHITESPACE stands for any run of spaces and tabs."""
        return _DELIMITER_NAMES.get(str(self.delimiter).lower(), self.delimiter)


def _as_names(value: str | Sequence[str] | None) -> tuple[str, ...]:
    return (value,) if isinstance(value, str) else tuple(value or ())


def _as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple | set) else [value]


def _is_name(value: object) -> bool:
    return isinstance(value, str) and bool(value.strip())


def _is_separator(value: object) -> bool:
    if not (isinstance(value, str) and len(value) == 1):
        return False
    return value.isascii() and not value.isalnum() and value not in '"\r\n\0'


def _is_text_encoding(name: str) -> bool:
    try:
        io.TextIOWrapper(io.BytesIO(), encoding=name)
    except (LookupError, TypeError, ValueError):
        return False
    return True
