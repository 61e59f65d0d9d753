import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import occupancy
from occupancy import jit

FOLDER = """
from occupancy.engines.bulk import loop as walk
from occupancy.engines.sweep import loop as sweep
from occupancy.jit.caching import cache_folder
print(cache_folder(walk.__name__).name, cache_folder(sweep.__name__).name)
"""


def folder_for(root):
    done = subprocess.run([sys.executable, "-B", "-c", FOLDER], cwd=root, capture_output=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def unedited():
    return folder_for(Path(occupancy.__file__).parents[1])


@pytest.mark.parametrize(
    ("file", "old", "new", "frozen"),
    [
        ("model/laws.py", "FIXED = 0\n    EXPONENTIAL = 1", "FIXED = 1\n    EXPONENTIAL = 0", True),
        ("chain/chain.py", "STAY = -2", "STAY = -3", True),
        ("chain/chain.py", '("again", "f8")', '("again", "f4")', True),
        ("model/metrics.py", '("mixing", "contact",', '("contact", "mixing",', True),
        ("engines/rules/decay.py", "1 / 720", "1 / 721", True),
        ("jit/numba_internals/linking.py", '"_nrt": False', '"_nrt": True', True),
        ("model/metrics.py", "gave up waiting", "left", False),
    ],
)
def test_the_cache_changes_with_what_compiled_code_freezes(
    tmp_path, unedited, file, old, new, frozen
):
    ignored = shutil.ignore_patterns("__pycache__")
    copy = shutil.copytree(Path(occupancy.__file__).parent, tmp_path / "occupancy", ignore=ignored)
    text = (copy / file).read_text(encoding="utf-8")
    assert old in text
    (copy / file).write_text(text.replace(old, new), encoding="utf-8")
    assert (folder_for(tmp_path) != unedited) == frozen


def doubled(number):
    return 2 * number


def one_byte_changed(content):
    middle = len(content) // 4
    return content[:middle] + bytes([content[middle] ^ 255]) + content[middle + 1 :]


@pytest.mark.skipif(jit.PLAIN_PYTHON, reason="nothing is compiled")
@pytest.mark.parametrize(
    ("files", "damage"),
    [
        ("*.nbi", lambda content: b""),
        ("*.nbi", lambda content: content[:-20]),
        ("*.nbc", lambda content: content[:100]),
        ("*.nbc", one_byte_changed),
    ],
)
def test_a_damaged_cache_counts_as_empty_and_is_mended(tmp_path, monkeypatch, files, damage):
    monkeypatch.setattr(jit, "cache_folder", lambda module: tmp_path)

    def came_from_cache():
        compiled = jit.kernel(doubled)
        assert compiled(21) == 42
        return bool(compiled.stats.cache_hits)

    assert not came_from_cache()
    [file] = tmp_path.rglob(files)
    file.write_bytes(damage(file.read_bytes()))
    assert not came_from_cache()
    assert came_from_cache()
