"""Reads PBF in a process of its own, since osmium can crash on a damaged one, and would take the server with it."""

import os
import subprocess
import sys
from pathlib import Path

from solver.errors import InputError
from solver.model.graph import Graph
from solver.roads.compact import roads_from_bytes, roads_to_bytes

_REFUSED = 2
_FAULTY = 1  # Python's own code for an exception


def read_pbf(path: Path, unpacked_size: int) -> Graph:
    """The roads in a PBF file, parsed by a child process."""
    search_path = os.pathsep.join(filter(None, [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")]))
    reader = subprocess.run(
        [sys.executable, "-P", "-m", __name__, path.absolute(), str(unpacked_size)],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        env=os.environ | {"PYTHONPATH": search_path},
        check=False,
    )
    if reader.returncode == 0:
        return roads_from_bytes(reader.stdout)
    if reader.returncode == _REFUSED:
        raise InputError(reader.stdout.decode())
    if reader.returncode == _FAULTY:
        raise RuntimeError(f"the reader of PBF failed:\n{reader.stderr.decode(errors='replace')}")
    raise InputError("the OpenStreetMap data is damaged, or too large for the memory. Download it again, or clip it.")


def _main(path: Path, unpacked_size: int) -> int:
    from solver.roads.osm_file import read_osm

    try:
        sys.stdout.buffer.write(roads_to_bytes(read_osm(path, "pbf", unpacked_size)))
    except InputError as error:
        sys.stdout.buffer.write(str(error).encode())
        return _REFUSED
    return 0


if __name__ == "__main__":
    sys.exit(_main(Path(sys.argv[1]), int(sys.argv[2])))
