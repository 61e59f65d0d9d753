import codecs
import io
import sys

import pandas as pd
import pytest

from occupancy.cli.console import forgive_missing_signs
from occupancy.report.shared.csv_text import to_csv


@pytest.mark.parametrize(
    ("encoding", "shown"),
    [
        ("cp1252", "## -3 ± 1, R0, CO2, a -> café, \\u5ba4"),
        ("ascii", "## -3 +/- 1, R0, CO2, a -> caf\\xe9, \\u5ba4"),
        ("utf-8", "▇▇ −3 ± 1, R₀, CO₂, a → café, 室"),
    ],
)
def test_a_console_gets_the_nearest_signs_that_it_has(monkeypatch, encoding, shown):
    console = io.TextIOWrapper(io.BytesIO(), encoding=encoding)
    monkeypatch.setattr(sys, "stdout", console)
    forgive_missing_signs()
    print("▇▇ −3 ± 1, R₀, CO₂, a → café, 室", end="", flush=True)
    assert console.buffer.getvalue().decode(encoding) == shown


def test_accents_are_marked_for_excel_and_pandas_reads_the_same():
    content = to_csv(["room", "people"], [["café", 3]]).encode()
    assert content.startswith(codecs.BOM_UTF8)
    assert pd.read_csv(io.BytesIO(content)).to_dict("records") == [{"room": "café", "people": 3}]
    assert to_csv(["room"], [["hall"]]).startswith("room")
