"""Fonts for characters that Matplotlib's own lacks, as in a Chinese file name."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from ....errors import quoted, shorten, warn


def add_fallback_fonts(figure: Any) -> None:
    """Give such texts the installed fonts that have their characters, or warn that none has."""
    from matplotlib import font_manager
    from matplotlib.text import Text

    texts = [text for text in figure.findobj(Text) if not text.get_text().isascii()]
    lacking = {
        character
        for text in texts
        for character in _not_in(font_manager.findfont(text.get_fontproperties()), text.get_text())
        if character.isprintable()
    }
    families = []
    # Matplotlib's own list is from its first run, and misses a font that was installed since.
    for path in sorted(font_manager.findSystemFonts()) if lacking else ():
        with suppress(OSError, RuntimeError):  # a damaged font, or one without outlines
            if (rest := _not_in(path, "".join(lacking))) != lacking:
                font_manager.fontManager.addfont(path)
                families.append(font_manager.get_font(path).family_name)
                lacking = rest
        if not lacking:
            break
    for text in texts:
        text.set_fontfamily([*text.get_fontfamily(), *families])
    if lacking:
        warn(
            f"no installed font has {quoted(shorten(''.join(sorted(lacking)), 12))}, so the "
            "picture shows boxes there. Install a font for that script, such as one of Noto Sans"
        )


def _not_in(path: str, text: str) -> set[str]:
    from matplotlib.font_manager import get_font

    font = get_font(path)
    return {character for character in text if not font.get_char_index(ord(character))}
