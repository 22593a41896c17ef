"""What the user's file calls a hypothesis and a group."""

from gatepipe.result import Result


def own_name(result: Result, role: str) -> str:
    """The name of the `id`, `group` or `across` column, or nothing where it has none of its own."""
    names = result.dataset.reading.get("columns", {}).get(role, [])
    name = names if isinstance(names, str) else ", ".join(names)
    return "" if name.casefold() == role else name
