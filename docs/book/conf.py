"""Sphinx settings for the book. `make site` lays out the source that they apply to."""

from sphinx.application import Sphinx
from sphinx.util import logging

project = html_title = "mortlib"
author = "the mortlib developers"
language = "en"

extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx.ext.mathjax", "sphinx-mathjax-offline"]
exclude_patterns = ["downloads"]

default_role = "code"
nb_execution_mode = "off"
myst_enable_extensions = ["dollarmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 4
autodoc_typehints = "none"
autodoc_default_options = {"members": True, "member-order": "bysource"}
napoleon_use_ivar = True
napoleon_use_rtype = False

html_theme = "sphinx_book_theme"
html_theme_options = {
    "use_download_button": False,
    "use_fullscreen_button": False,
    "home_page_in_toc": True,
    "footer_content_items": [],
    "navbar_persistent": [],  # the sidebar has the search box
}
html_static_path = ["_static"]
html_css_files = ["book.css"]
html_show_copyright = False
html_copy_source = False


def _check_description(app: Sphinx, what: str, name: str, obj: object, options: object, lines: list[str]) -> None:
    if any(line.startswith(":type:") for line in lines):
        logging.getLogger(__name__).warning("%s: the words before a colon are taken for its type. Reword it.", name)


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-docstring", _check_description, priority=900)  # after Napoleon
