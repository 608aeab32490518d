"""Sphinx's settings for the manual, which `make docs` builds.

The pages are plain Markdown, so that they also read well in the repository. What only the site
needs is added here, as each page is read.
"""

import inspect
import re
from pkgutil import resolve_name

from sphinx.application import Sphinx

import orthohull

project = "orthohull"
release = orthohull.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_heading_anchors = 4
smartquotes_action = "D"  # Dashes only, so that "auto" keeps its straight quotes.

# A word in backticks in a docstring becomes a link if it is a public name. Most are arguments.
default_role = "py:obj"
nitpick_ignore_regex = [("py:obj", ".*")]

autodoc_default_options = {"members": True, "inherited-members": "BaseException"}
autodoc_typehints = "none"
autodoc_member_order = "groupwise"
napoleon_google_docstring = False
# Types in our docstrings are prose, such as "path or iterable of paths", so they are not linked.
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_param = False
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"
add_module_names = False

html_theme = "furo"
html_title = f"orthohull {release}"
html_static_path = html_css_files = ["site.css"]
html_show_copyright = False
html_copy_source = False

LISTED_PAGE = re.compile(r"^- \[.+?\]\((\S+)\.md\)", re.MULTILINE)
LISTED_NAME = re.compile(r"^\| `([\w.]+)(\(.*?\))?`", re.MULTILINE)


def with_sidebar(index: str) -> str:
    """Each list of pages in index.md becomes a part of the sidebar, under the list's heading."""
    index += "\n```{toctree}\n:hidden:\nOverview and gallery <self>\n```\n"
    for section in index.split("\n## ")[1:]:
        if pages := LISTED_PAGE.findall(section):
            caption = f":caption: {section.splitlines()[0]}"
            index += "\n".join(["\n```{toctree}", ":hidden:", caption, *pages, "```\n"])
    return index


def with_docstrings(api: str) -> str:
    """Each name that starts a table's row in api.md gets its docstring, and a link to that."""
    sections = []
    for section in re.split(r"^(?=## )", api, flags=re.MULTILINE):
        entries = [docstring_entry(name) for name, _ in LISTED_NAME.findall(section)]
        linked = LISTED_NAME.sub(r"| [`\1`](#orthohull.\1)", section)
        sections += [linked, *entries]
    return "\n".join(sections)


def docstring_entry(name: str) -> str:
    is_class = inspect.isclass(resolve_name(f"orthohull.{name}"))
    # Results come from functions, so the arguments of their constructors are private.
    is_result = is_class and name not in ("Survey", "PointCloud")
    directive = f".. {'autoclass' if is_class else 'autofunction'}:: orthohull.{name}"
    return f"```{{eval-rst}}\n{directive}{'()' if is_result else ''}\n```\n"


def complete_page(app: Sphinx, page: str, source: list[str]) -> None:
    if page == "index":
        source[0] = with_sidebar(source[0])
    elif page == "api":
        source[0] = with_docstrings(source[0])


def setup(app: Sphinx) -> None:
    app.connect("source-read", complete_page)
