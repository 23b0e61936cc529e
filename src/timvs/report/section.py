"""A further section of the page, which brings its own template, values and figures."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from matplotlib.axes import Axes


@dataclass(frozen=True)
class Section:
    """A part of the report that only some plans have. `commands/report.py` lists them.

    The `template` is a file in `templates`. It sees the `values` by their names, beside all that
    `report.html` sees, and shows one of the `plots` with `figure(name, title, caption)`. Each plot
    is also written as PNG and PDF under its name. Without a template, the values are for the page's
    own parts. An `appendix` is a further template, which comes at the end of the page.
    """

    template: str | None
    values: Mapping[str, object] = field(default_factory=dict)
    plots: Mapping[str, Callable[[], Axes]] = field(default_factory=dict)
    appendix: str | None = None
