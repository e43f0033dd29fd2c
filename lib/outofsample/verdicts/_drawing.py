"""What the pictures of a user's own data share: the book's style, and names in any script."""

import contextlib
from collections.abc import Callable, Iterable, Iterator

import matplotlib
from matplotlib import font_manager

from outofsample._style import use_style
from outofsample.verdicts.summaries import figure_label


def _lacking(path: str, characters: set[str]) -> set[str]:
    try:
        font = font_manager.get_font(path)
    except (OSError, RuntimeError):
        return characters
    return {c for c in characters if not font.get_char_index(ord(c))}


def _fonts(characters: set[str]) -> tuple[list[str], set[str]]:
    """Installed fonts that draw what the usual one cannot, and the characters that none has."""
    missing, families = _lacking(font_manager.findfont("DejaVu Sans"), characters), []
    # Matplotlib's own list misses the fonts that were installed after it first ran.
    paths = font_manager.findSystemFonts() if missing else []
    for path in sorted(paths, key=lambda p: ("Bold" in p, "Sans" not in p, "Regular" not in p, p)):
        if missing and (left := _lacking(path, missing)) != missing:
            with contextlib.suppress(OSError, RuntimeError, NotImplementedError):
                font_manager.fontManager.addfont(path)
                families.append(font_manager.get_font(path).family_name)
                missing = left
    return families, missing


@contextlib.contextmanager
def styled(names: Iterable[object]) -> Iterator[Callable[[object], str]]:
    """Draw in the book's style without changing the user's. Gives a function to label names."""
    families, missing = _fonts(set("".join(map(figure_label, names))))

    def label(name: object) -> str:
        return "".join(ascii(c)[1:-1] if c in missing else c for c in figure_label(name))

    with matplotlib.rc_context():
        use_style()
        matplotlib.rcParams["font.family"] = ["DejaVu Sans", *families]
        yield label
