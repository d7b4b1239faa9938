"""The examples in the manual."""

import re
from pathlib import Path

from support import python


def test_the_page_runs_from_top_to_bottom() -> None:
    page = (Path(__file__).parents[3] / "docs/python.md").read_text(encoding="utf-8")
    blocks = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    assert blocks and "Warning" not in python("\n".join(blocks)).stderr
