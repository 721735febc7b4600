"""MATLAB files up to version 7.

SciPy's compiled reader crashes on some damaged files, so it runs in a process of its own.
"""

import io
import json
import math
import subprocess
import sys
from typing import Any

from ..code import Code, check_size
from ..errors import InputError
from .arrays import code_of_variables, parsing
from .text import MAX_FILE_BYTES

_NOT_NUMERIC = ("cell", "struct", "char", "object", "function", "opaque")


def read_mat(name: str, data: bytes, z: int | None, variable: str | None) -> Code:
    """The code of a `.mat` file."""
    if data.startswith(b"MATLAB 7.3"):
        raise InputError("MATLAB's version 7.3 files are not read; save it again with -v7")
    command = [sys.executable, "-P", "-m", __name__, json.dumps([z, variable])]
    reader = subprocess.run(command, input=data, capture_output=True, check=False)
    if reader.returncode:
        raise InputError("cannot be read as a MATLAB file: it is damaged")
    answer = json.loads(reader.stdout)
    if "error" in answer:
        raise InputError(answer["error"])
    return Code(name, **answer)


def _numeric_variables(data: bytes) -> dict[str, Any]:
    from scipy.io import loadmat, whosmat

    with parsing("a MATLAB file"):
        titles = []
        for title, shape, kind in whosmat(io.BytesIO(data)):
            if len(shape) == 2 and kind not in _NOT_NUMERIC:
                check_size(*shape)
                if kind not in ("sparse", "logical") and math.prod(shape) > MAX_FILE_BYTES:
                    raise InputError(f"{title} is too large as a dense matrix; save it as sparse")
                titles.append(title)
        variables = loadmat(io.BytesIO(data), variable_names=titles)
        return {title: variables[title] for title in titles}


def _answer(data: bytes, z: int | None, variable: str | None) -> dict[str, Any]:
    try:
        code = code_of_variables("", _numeric_variables(data), z, variable)
    except InputError as error:
        return {"error": str(error)}
    sizes = {"z": code.z, "layers": code.layers, "columns": code.columns}
    return sizes | {"circulants": code.circulants.tolist()}


if __name__ == "__main__":
    json.dump(_answer(sys.stdin.buffer.read(), *json.loads(sys.argv[1])), sys.stdout)
