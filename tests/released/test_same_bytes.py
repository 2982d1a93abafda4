import os
import subprocess
import sys
from pathlib import Path

SCRIPT = """
import sys, pathlib, cascade
from released import kinds
folder, jobs = pathlib.Path(sys.argv[1]), int(sys.argv[2])
kinds.save_all(folder, jobs)
cascade.train_lm(kinds.SOURCE, folder / "lm.arpa.gz")
model = cascade.load(folder / "phrase")
cascade.write_phrase_table(model, folder / "table.gz")
references = [line.replace("so", "da so") for line in kinds.GERMAN]
settings = dict(metric="chrf", seed=1, jobs=jobs, checkpoint=folder / "run.npz")
tuned = cascade.tune(model, kinds.SOURCE, references, **settings)
assert tuned.weights != model.weights
tuned.save(folder / "tuned")
"""


def test_neither_jobs_nor_hashing_nor_the_clock_changes_a_byte(tmp_path):
    def written(jobs, zone):
        folder, tests = tmp_path / jobs, str(Path(__file__).parents[1])
        script = f"import sys; sys.path.append({tests!r}){SCRIPT}"
        environment = os.environ | {"PYTHONHASHSEED": jobs, "TZ": zone}
        subprocess.run([sys.executable, "-c", script, folder, jobs], env=environment, check=True)
        files = filter(Path.is_file, folder.rglob("*"))
        return {str(each.relative_to(folder)): each.read_bytes() for each in files}

    first, second = written("1", "UTC0"), written("3", "JST-9")
    assert len(first) > 200 and first.keys() == second.keys()
    assert [name for name in first if first[name] != second[name]] == []
