"""How Sphinx builds the manual as a site. `make docs` runs it."""

import sys
from pathlib import Path

import fncbridge

sys.path.insert(0, str(Path(__file__).parent / "_extensions"))

project = "fncbridge"
release = fncbridge.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "docstrings", "inserts"]

# The pages read the same on a git host: the same anchors, and no `--flag` turned into a dash.
myst_heading_anchors = 4
smartquotes = False
myst_enable_extensions = ["deflist"]
highlight_language = "text"

default_role = "literal"  # docstrings mark code as Markdown does
autodoc_default_options = {"members": True, "undoc-members": True}
autodoc_member_order = "bysource"  # a docstring may build on the one before it
python_display_short_literal_types = True
python_use_unqualified_type_names = True
maximum_signature_line_length = 80
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"fncbridge {release}"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_use_index = html_domain_indices = False  # the search box does their job
html_copy_source = False
html_show_copyright = False
