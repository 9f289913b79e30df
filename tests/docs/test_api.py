"""The manual's example of a model in memory."""

import re

from tests.support.reference import ROOT


def test_the_model_example_runs_in_ten_lines_and_its_screen_helps(monkeypatch):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/api.md").read_text("utf-8"), re.DOTALL)
    (example,) = [block for block in blocks if "mapping.Model" in block]
    assert len(example.splitlines()) <= 10
    printed = []
    monkeypatch.chdir(ROOT)
    exec(example, {"print": lambda *values: printed.append(values)})
    (change,), (levels, _) = printed
    assert -20 < change.item() < -5
    assert levels.shape == (13, 13)
