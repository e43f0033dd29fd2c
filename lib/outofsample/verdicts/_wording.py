"""Names and numbers as a verdict quotes them."""

from collections.abc import Iterable


def some(names: Iterable[object], limit: int = 6) -> str:
    """The first few names, in quotation marks because they are often ordinary words."""
    words = [f"'{name}'" for name in names]
    if len(words) > limit:
        words[limit - 1 :] = [f"{len(words) - limit + 1:,} others"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def p_text(pvalue: float) -> str:
    return "p < 0.001" if pvalue < 0.001 else f"p = {pvalue:.3f}"


def percent(share: float) -> str:
    """A share with enough decimals for a small one to show."""
    return f"{share:,.1%}" if abs(share) >= 0.01 else f"{100 * share:.2g}%"
