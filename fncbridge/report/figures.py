"""What all plots share. Series differ in marker or line as well as in colour."""

from __future__ import annotations

import io
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from fncbridge.errors import InputError, import_extra
from fncbridge.runtime.files import FilePath
from fncbridge.runtime.text import listing, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9")
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
IMAGE_FORMATS = ("png", "svg", "pdf", "jpg", "jpeg")
_PANEL_INCHES, _LEGEND_WIDTH = (6.0, 4.6), 76  # the latter in characters


def axes_for(ax: Axes | None) -> Axes:
    """The given axes, or new ones, lightly styled."""
    if ax is None:
        pyplot = import_extra("matplotlib.pyplot", "plot", "Plotting")
        ax = pyplot.figure(figsize=_PANEL_INCHES, layout="constrained").add_subplot()
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def label(text: str, most: int = 28) -> str:
    """A user's text for a plot: cut in the middle if long, and never read as mathematics."""
    text = printable(text)
    if len(text) > most:
        text = f"{text[: most // 2]}\u2026{text[-(most // 2) + 1 :]}"
    return text.replace("$", r"\$")


def image_format(path: FilePath) -> str:
    """The format that a file name asks for, if it can be drawn here."""
    suffix = Path(path).suffix.lower().lstrip(".")
    if suffix not in IMAGE_FORMATS:
        raise InputError(f"A plot's file name must end in .png, .svg, .pdf or .jpg: {str(path)!r}.")
    import_extra("matplotlib.figure", "plot", "Plotting")
    return suffix


def legend_below(ax: Axes) -> None:
    """Put the legend below the axes, where it can cover nothing."""
    from matplotlib.transforms import offset_copy

    if texts := ax.get_legend_handles_labels()[1]:
        under = offset_copy(ax.transAxes, ax.get_figure(), y=-32, units="points")  # type: ignore[arg-type]
        widths = [len(text) + 6 for text in texts]
        across = len(texts) if sum(widths) <= _LEGEND_WIDTH else _LEGEND_WIDTH // max(widths)
        ax.legend(
            loc="upper center", bbox_to_anchor=(0.5, 0), bbox_transform=under, frameon=False,
            ncols=max(across, 1), fontsize=9, columnspacing=1.2, handletextpad=0.5,
        )  # fmt: skip


def draw(
    panels: Sequence[Callable[[Axes], object]], file_format: str, *, wide: bool = False
) -> tuple[bytes, str | None]:
    """The panels in one image, and perhaps a warning. It needs no display, and spares pyplot.

    The last takes what is left of its row. A `wide` image has room for two in a row.
    """
    across = len(panels) if len(panels) <= 3 and not wide else 2
    down = -(-len(panels) // across)
    figure = import_extra("matplotlib.figure", "plot", "Plotting").Figure(
        figsize=(_PANEL_INCHES[0] * across, _PANEL_INCHES[1] * down), layout="constrained"
    )
    for position, panel in enumerate(panels, start=1):
        last = down * across if position == len(panels) else position
        panel(figure.add_subplot(down, across, (position, last)))
    image, undrawn = io.BytesIO(), _find_fonts(figure)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(image, format=file_format, dpi=130)
    warning = (
        f"No font here has all the characters of {listing(undrawn, 3)}, so the plot shows boxes. "
        "Install one that does, such as Noto Sans CJK for Chinese. The tables have the names."
    )
    return image.getvalue(), warning if undrawn else None


def _find_fonts(figure: Figure) -> list[str]:
    """Add installed fonts to the texts that need them. Return those that still cannot be drawn."""
    from matplotlib import font_manager
    from matplotlib.text import Text

    undrawn = []
    for text in figure.findobj(Text):
        if (words := text.get_text()).isascii():
            continue
        usual = font_manager.get_font(font_manager.findfont(text.get_fontproperties()))
        characters = words.replace("\n", "")
        families = [_family_with(c) for c in characters if not usual.get_char_index(ord(c))]
        text.set_fontfamily([*text.get_fontfamily(), *filter(None, dict.fromkeys(families))])
        if None in families:
            undrawn.append(words)
    return list(dict.fromkeys(undrawn))


@cache
def _family_with(character: str) -> str | None:
    """Matplotlib's own list of fonts is made once, and misses those installed since."""
    from matplotlib import font_manager

    for path in _installed_fonts():
        with suppress(OSError, RuntimeError, NotImplementedError):
            font = font_manager.get_font(path)
            if font.scalable and font.get_char_index(ord(character)):
                font_manager.fontManager.addfont(path)
                return font.family_name
    return None


@cache
def _installed_fonts() -> list[str]:
    from matplotlib import font_manager

    return sorted(font_manager.findSystemFonts(), key=lambda path: ("bold" in path.lower(), path))
