"""The few shapes that the pictures need. Styles are attributes, so a file stands alone."""

from html import escape

from alp_reference.messages import New

WIDTH = 680
INK, QUIET, LINE, WASH = "#1c2430", "#566070", "#c5ccd6", "#eef1f5"
BUY, SELL = "#1f62c4", "#b85400"


class Canvas:
    def __init__(self, description: str) -> None:
        self.description = description
        self._shapes: list[str] = []

    def box(self, x: float, y: float, width: float, height: float, **style: object) -> None:
        self._add("rect", x=x, y=y, width=width, height=height, **style)

    def line(self, x1: float, y1: float, x2: float, y2: float, **style: object) -> None:
        self._add("line", x1=x1, y1=y1, x2=x2, y2=y2, **{"stroke": LINE, **style})

    def dot(self, x: float, y: float, fill: str = INK) -> None:
        self._add("circle", cx=x, cy=y, r=5.5, fill=fill, stroke="#fff", stroke_width=1.5)

    def label(self, x: float, y: float, words: str, anchor: str = "start", **style: object) -> None:
        """`y` is the middle of the line of text."""
        self._add("text", words, x=x, y=y + 4, text_anchor=anchor, **{"fill": INK, **style})

    def svg(self, height: float) -> str:
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height:g}" '
            f'width="{WIDTH}" height="{height:g}" role="img" '
            f'aria-label="{escape(self.description)}" font-family="Arial, sans-serif" '
            f'font-size="13"><rect width="100%" height="100%" fill="#fff"/>'
            f"{''.join(self._shapes)}</svg>"
        )

    def _add(self, tag: str, words: str = "", /, **attributes: object) -> None:
        spelt = (
            f'{name.replace("_", "-")}="{round(value, 1) if isinstance(value, float) else value}"'
            for name, value in attributes.items()
        )
        self._shapes.append(f"<{tag} {' '.join(spelt)}>{escape(words)}</{tag}>")


def colour(order: New) -> str:
    return BUY if order.side == "buy" else SELL


def name(order: New) -> str:
    return f"{order.id}: {order.side} {order.qty:,}"
