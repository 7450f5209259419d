"""Sections of tables and pictures as one self-contained HTML page."""

import base64
import io
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib.resources import files

from .._study.table import Table

try:
    import jinja2
    import matplotlib.style
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
except ImportError as error:
    raise ImportError(
        "a report needs Matplotlib and Jinja2: pip install 'apmcore[report]'"
    ) from error

_INCHES = (5.4, 3.7)
# Text stays text, so the browser's fonts draw whatever script a name is in.
_STYLE = {"svg.fonttype": "none", "svg.hashsalt": "apmcore", "font.size": 9.5}


@dataclass(frozen=True)
class Picture:
    caption: str
    draw: Callable[[Axes], object]


@dataclass(frozen=True)
class Section:
    """`details` are long tables, folded away until a reader opens them."""

    title: str
    paragraphs: Sequence[str] = ()
    tables: Sequence[Table] = ()
    pictures: Sequence[Picture] = ()
    details: Sequence[Table] = ()


def render(title: str, introduction: Sequence[str], sections: Sequence[Section]) -> str:
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters["data_url"] = _data_url
    template = environment.from_string((files(__package__) / "page.html").read_text("utf-8"))
    return template.render(title=title, introduction=introduction, sections=sections)


def _data_url(picture: Picture) -> str:
    output = io.BytesIO()
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(_INCHES, layout="constrained")
        picture.draw(figure.add_subplot())
        figure.savefig(output, format="svg", metadata={"Date": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(output.getvalue()).decode()}"
