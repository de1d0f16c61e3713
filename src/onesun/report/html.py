"""A report as one self-contained page."""

import base64

from jinja2 import Environment, PackageLoader, StrictUndefined

from onesun.report.figures import image
from onesun.report.model import Plot, Report


def page(report: Report) -> bytes:
    """Return HTML that needs no other file. Pictures are images, so no text in them can run."""
    environment = Environment(
        loader=PackageLoader("onesun.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )

    def embedded(plot: Plot) -> str:
        return "data:image/svg+xml;base64," + base64.b64encode(image([plot], "svg")).decode()

    template = environment.get_template("report.html")
    text = template.render(report=report, embedded=embedded)
    return text.encode("utf-8", "replace")
