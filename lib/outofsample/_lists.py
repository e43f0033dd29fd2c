"""Lists that were typed as one piece of text."""

import re

_PIECE = re.compile(r"""(?:^|(?<=[,\[(]))\s*("[^"]*"|'[^']*')\s*(?=[,\])]|$)|.""", re.DOTALL)


def split_list(text: str) -> list[str]:
    """The items between commas. A comma inside brackets or quotation marks belongs to its item.

    Examples
    --------
    >>> split_list("[120, 240]"), split_list("ARIMA(1,1,1), 'VAR, small'")
    (['120', '240'], ['ARIMA(1,1,1)', 'VAR, small'])
    """
    pieces = [found[0] for found in _PIECE.finditer(text.strip())]
    depths = [0]
    for piece in pieces:
        depths.append(max(depths[-1] + (piece in ("(", "[")) - (piece in (")", "]")), 0))
    wrapped = len(pieces) > 1 and min(depths[1:-1]) > 0 and depths[-1] == 0
    items = [""]
    for piece, depth in list(zip(pieces, depths, strict=False))[wrapped : len(pieces) - wrapped]:
        if piece == "," and depth == wrapped:
            items.append("")
        else:
            items[-1] += piece
    return [item.strip().strip("'\"") for item in items if item.strip()]
