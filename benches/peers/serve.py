"""The far end of python.js. It answers each line, "run" or "save", with a line of JSON.

Arrays travel as raw files in the working directory.
"""

import json
import sys
import time

import numpy as np

program = json.loads(sys.argv[1])
scope = {name: np.fromfile(name, dtype) for name, dtype in program["dtypes"].items()}
scope["np"] = np
exec(program["setup"], scope)
expression = compile(program["run"], "run", "eval")


def run():
    scope["result"] = None
    start = time.perf_counter()
    scope["result"] = eval(expression, scope)
    return (time.perf_counter() - start) * 1000


def save():
    arrays = [np.asarray(array) for array in eval(program["arraysOut"], scope)]
    for position, array in enumerate(arrays):
        array.tofile(str(position))
    return [array.dtype.name for array in arrays]


for request in sys.stdin:
    print(json.dumps({"run": run, "save": save}[request.strip()]()), flush=True)
