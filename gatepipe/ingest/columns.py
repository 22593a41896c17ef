"""What a user says about a file: which columns to read, and how to settle an ambiguous format.

Standard library only, because the Snakefile imports this module on every invocation.
"""

import io
from collections.abc import Sequence
from dataclasses import dataclass, fields
from numbers import Real

from gatepipe.model.messages import InputError

STATISTICS = ("z", "t", "estimate", "p", "neg_log10_p")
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

    def __post_init__(self) -> None:
        self._check_names()
        self._check_combination()

    @property
    def group_names(self) -> tuple[str, ...]:
        return _as_names(self.group) or ("group",)

    @property
    def id_names(self) -> tuple[str, ...]:
        return _as_names(self.id)

    @property
    def statistic(self) -> str:
        """Which of STATISTICS the file holds."""
        return next((role for role in STATISTICS if getattr(self, role) is not None), "z")

    @property
    def signed(self) -> bool:
        """Whether the columns give each effect's direction."""
        return self.statistic not in ("p", "neg_log10_p") or self.sign is not None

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
            "sign": self.sign,
        }
        return {role: name for role, name in named.items() if isinstance(name, str)}

    @property
    def wanted(self) -> dict[str, str]:
        """Every column to read, with the option that asks for it."""
        return (
            dict.fromkeys(self.id_names, "id")
            | dict.fromkeys(self.group_names, "group")
            | dict.fromkeys(_as_names(self.control), "control")
            | {name: role for role, name in self.number_names.items()}
        )

    def _check_names(self) -> None:
        for role in ("group", "id", *STATISTICS, "se", "sign", "control"):
            value = getattr(self, role)
            several = role in ("group", "id")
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

    def _check_combination(self) -> None:
        given = {field.name for field in fields(self) if getattr(self, field.name) is not None}
        statistics = [role for role in STATISTICS if role in given]
        if len(statistics) > 1:
            raise InputError(
                f"Name one statistic only: choose among {' and '.join(map(option, statistics))}."
            )
        partners = {
            "t": ("df",),
            "estimate": ("se",),
            "se": ("estimate",),
            "df": ("t", "estimate"),
            "sign": ("p", "neg_log10_p"),
        }
        for role, needed in partners.items():
            if role in given and given.isdisjoint(needed):
                raise InputError(
                    f"{option(role)} works only together with {' or '.join(map(option, needed))}. "
                    f"Add that, or leave `{role}` out."
                )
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
