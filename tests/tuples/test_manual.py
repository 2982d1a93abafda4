import re
from pathlib import Path

MANUAL = Path(__file__).resolve().parents[2] / "docs" / "tuple-semiring.md"


def test_the_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(re.findall(r"```python\n(.*?)```", MANUAL.read_text("utf-8"), re.DOTALL)), {})
    assert (tmp_path / "lm.fst").exists()
