"""Prepare docstrings and signatures for the reference."""

import re

from sphinx.application import Sphinx
from sphinx.ext.napoleon import GoogleDocstring

_UNPRINTABLE_DEFAULT = re.compile(r"<factory>|<(?:class|function) [^>]+>")


def read_sections(
    app: Sphinx, kind: str, name: str, thing: object, options: object, lines: list[str]
) -> None:
    """Read `Args:` and the like. In an attribute, Napoleon would take a colon to end a type."""
    if kind not in ("attribute", "data", "property"):
        lines[:] = GoogleDocstring(lines, what=kind, name=name, obj=thing).lines()


def elide_defaults(
    app: Sphinx,
    kind: str,
    name: str,
    thing: object,
    options: object,
    signature: str | None,
    returned: str | None,
) -> tuple[str, str | None] | None:
    """Sphinx can lay out only a signature that is valid Python."""
    return (_UNPRINTABLE_DEFAULT.sub("...", signature), returned) if signature else None


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("autodoc-process-docstring", read_sections)
    app.connect("autodoc-process-signature", elide_defaults)
    return {"parallel_read_safe": True}
