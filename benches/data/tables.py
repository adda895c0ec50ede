"""Writes the seeded inputs of the files suite. Arguments: folder, scale, shape, and the names of the files."""

import sys
from functools import cache
from pathlib import Path

import numpy as np
import polars as pl

folder, scale, shape, names = Path(sys.argv[1]), float(sys.argv[2]), sys.argv[3], sys.argv[4:]

STATIONS = 413
LOOKUP_ROWS = 10_000
NULL_SHARE = 0.05
# Most phrases must be quoted, some hold a quote, and a few hold a line break.
PHRASES = ["Smith, J.", "São Paulo, SP", 'the "Ace"', "a; b, c", "plain", "東京, 日本", "x"] * 8 + ["two\nlines"]


def scaled(size):
    return max(2, round(size * scale))


def words(random, count, plain):
    """Distinct strings. In the quoted shape they take from a few bytes to about 50."""
    if shape != "quoted":
        return pl.Series([plain(i + 1) for i in range(count)])
    return pl.Series([" ".join([*random.choice(PHRASES, random.integers(1, 4)), f"n{i}"]) for i in range(count)])


def frame(random, **columns):
    table = pl.DataFrame(columns)
    if shape != "nulls":
        return table
    kept = lambda: pl.Series(random.random(table.height, np.float32) >= NULL_SHARE)
    return table.select(pl.when(kept()).then(name).alias(name) for name in columns)


@cache
def groups(rows, id6_count):
    """The table of the db-benchmark's group-by questions, with a hundred rows for each id3."""
    random = np.random.default_rng(1)
    upto = lambda count: random.integers(1, count + 1, rows, np.int32)
    text = lambda count, plain: words(random, count, plain).gather(upto(count) - 1)
    return frame(
        random,
        id1=text(100, "id{:03}".format),
        id2=text(100, "id{:03}".format),
        id3=text(scaled(1e5), "id{:010}".format),
        id4=upto(100),
        id5=upto(100),
        id6=upto(id6_count),
        v1=upto(5),
        v2=upto(15),
        v3=(random.random(rows) * 100).round(6),
    )


def stations():
    random = np.random.default_rng(2)
    letters = list("aaeeiioubdghklmnprstvé")
    name = lambda i: "".join(random.choice(letters, random.integers(2, 9))).title() + "".join(
        chr(97 + int(digit)) for digit in f"{i:03}"
    )
    ids = random.integers(0, STATIONS, scaled(5e7), np.int32)
    temperatures = random.uniform(-5, 30, STATIONS)[ids] + 10 * random.standard_normal(len(ids), np.float32)
    return frame(random, station=words(random, STATIONS, name).gather(ids), temperature=temperatures.round(1))


def lookup():
    random = np.random.default_rng(3)
    return frame(
        random,
        id6=random.permutation(LOOKUP_ROWS) + 1,
        label=words(random, LOOKUP_ROWS, "id{:05}".format),
        weight=(random.random(LOOKUP_ROWS) * 100).round(6),
    )


TABLES = {
    "stations": stations,
    "groups": lambda: groups(scaled(1e7), scaled(1e5)),
    "events": lambda: groups(scaled(2e6), scaled(1e5)),
    # Nine keys in ten are in the lookup table.
    "facts": lambda: groups(scaled(1e7), LOOKUP_ROWS * 10 // 9),
    "lookup": lookup,
}

for name in names:
    stem, extension, *_ = name.split(".")
    table = TABLES[stem]()
    # A run that is interrupted must not leave half a file for the next one to reuse.
    partial = folder / f"partial.{name}"
    if extension == "parquet":
        table.write_parquet(partial, compression="zstd" if shape == "zstd" else "snappy")
    else:
        compression = "zstd" if name.endswith(".zst") else "uncompressed"
        if extension == "ndjson":
            table.write_ndjson(partial, compression=compression)
        else:
            table.write_csv(partial, separator=";" if stem == "stations" else ",", compression=compression)
    partial.rename(folder / name)
