"""The Python snippets in the manual run, and their assertions hold."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/reference.md",
        "docs/crew.md",
        "docs/plans.md",
        "docs/building.md",
        "docs/notebooks.md",
        "docs/generator.md",
        "docs/connectors.md",
        "docs/extending.md",
        "docs/checkpoints.md",
    ],
)
def test_snippets(page):
    snippets = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert snippets
    exec("\n".join(snippets), {})
