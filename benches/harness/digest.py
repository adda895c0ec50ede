"""Prints the answer that a CSV, Parquet or Arrow file holds, as JSON. The far end of digest.js."""

import json
import sys

import polars as pl

path, rule = sys.argv[1], json.loads(sys.argv[2])
ordered_by, close = rule.get("orderedBy", []), rule.get("close", [])

scan = {"parquet": pl.scan_parquet, "arrow": pl.scan_ipc}.get(path.rsplit(".")[-1])
table = scan(path) if scan else pl.scan_csv(path, infer_schema_length=10_000)
# One contender writes 5 where another writes 5.0, and adding zero turns -0 into 0.
table = table.with_columns(pl.selectors.numeric().cast(pl.Float64) + 0.0)
names = table.collect_schema().names()
exact = [name for name in names if name not in close]

floats = []
if close:
    # A sum of nothing is 0 for some contenders and null for others, and they differ on NaN in the same way.
    values = pl.col(close).fill_nan(0).fill_null(0)
    # Rows are pooled by a hash of their key, which keeps the answer small however large the result.
    pools = table.group_by(pool=pl.struct(exact).hash() % 2**18).agg(values.sum()).sort("pool").collect()
    floats = [pools[name].to_list() for name in close]


def hashed(columns):
    """A sum of the rows' hashes, in which their order plays no part."""
    return (pl.struct(columns).hash() % 2**32).sum()


sums = table.with_row_index("position").select(
    rows=pl.len(), content=hashed(exact), order=hashed(["position", *ordered_by])
)
print(json.dumps({"exact": [names, [str(value) for value in sums.collect(engine="streaming").row(0)]], "close": floats}))
