"""The far end of python.js. It answers each line of JSON with another: a time, or the types of a result.

Arrays travel as files in the working directory: numbers raw, and strings as JSON.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np


def load(name, dtype):
    return json.loads(Path(name).read_bytes()) if dtype == "string" else np.fromfile(name, dtype)


def store(name, array):
    if array.dtype == object:
        Path(name).write_text(json.dumps(array.tolist()))
        return "string"
    array.tofile(name)
    return array.dtype.name


program = json.loads(sys.argv[1])
scope = {name: load(name, dtype) for name, dtype in program["dtypes"].items()}
scope["np"] = np
exec(program["setup"], scope)
idioms = {name: compile(source, name, "eval") for name, source in program["idioms"].items()}


def run(idiom):
    scope["result"] = None
    start = time.perf_counter()
    scope["result"] = eval(idioms[idiom], scope)
    elapsed = time.perf_counter() - start
    settle()
    return elapsed * 1000


def settle():
    """Waits until this process is idle. OpenBLAS's threads spin after a call, and would slow the next contender."""
    for _ in range(50):
        used = time.process_time()
        time.sleep(0.01)
        if time.process_time() - used < 0.002:
            return


def save():
    arrays = eval(program["arraysOut"], scope)
    return [store(str(position), np.asarray(array)) for position, array in enumerate(arrays)]


for line in sys.stdin:
    request, *arguments = json.loads(line)
    print(json.dumps({"run": run, "save": save}[request](*arguments)), flush=True)
