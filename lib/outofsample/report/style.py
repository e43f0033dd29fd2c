"""The book's one figure style, and its colours."""

from outofsample._style import BLUE, COLOURS, GREEN, GREY, ORANGE, PURPLE, RED, SKY, use_style

__all__ = ["BLUE", "COLOURS", "GREEN", "GREY", "ORANGE", "PURPLE", "RED", "SKY", "use_style"]
