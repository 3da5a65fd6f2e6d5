"""Copies a chart of the partial-guarantee study to docs/guarantees.svg.

avenant study euro-savings/guarantees.rhai --report study.html
python tools/readme_chart.py study.html
"""

import re
import sys
from pathlib import Path

TITLE = "The cost of options and guarantees"


def main() -> None:
    page = Path(sys.argv[1]).read_text()
    start = page.index("<svg", page.index(TITLE))
    tag, body = page[start : page.index("</svg>", start)].split(">", 1)
    style = " ".join(re.findall(r"svg (?:text|\.)[^}]*}", page)) + " svg { font-family: sans-serif; }"
    opening = tag if "xmlns" in tag else tag + ' xmlns="http://www.w3.org/2000/svg"'
    chart = f'{opening}><style>{style}</style><rect width="100%" height="100%" fill="white"/>{body}</svg>\n'
    (Path(__file__).parents[1] / "docs" / "guarantees.svg").write_text(chart)


if __name__ == "__main__":
    main()
