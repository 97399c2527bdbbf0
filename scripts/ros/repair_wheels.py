"""Turn a virtual environment of ROS 2 wheels into a prefix that C programs can build on.

Run it with that environment's Python. Running it again changes nothing.
"""

import re
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np

PREFIX = Path(sys.prefix)
PATCHELF = PREFIX / "bin" / "patchelf"
PYTHON_BINDINGS = "_generator_py.so"


def unlink_python_bindings() -> None:
    """Drop the C libraries' needless links to bindings that only Python can load."""
    for library in (PREFIX / "lib").glob("*.so"):
        if library.is_symlink() or library.name.endswith(PYTHON_BINDINGS):
            continue
        if PYTHON_BINDINGS.encode() not in library.read_bytes():
            continue
        needed = subprocess.check_output([PATCHELF, "--print-needed", library], text=True)
        for name in needed.split():
            if name.endswith(PYTHON_BINDINGS):
                subprocess.check_call([PATCHELF, "--remove-needed", name, library])


def link_rmw_implementation() -> None:
    """Offer Fast DDS under the name by which a standard install offers its middleware."""
    link = PREFIX / "lib" / "librmw_implementation.so"
    if not link.exists():
        link.symlink_to("librmw_fastrtps_cpp.so")


def rewrite_include_paths() -> None:
    """Point CMake at this Python's and NumPy's headers, not those of the wheels' builder."""
    numpy_headers = re.compile(r'/opt/python/[^;"]*/numpy/_?core/include')
    python_headers = re.compile(r'/opt/python/[^;"]*/include/python[\d.]+')
    for script in (PREFIX / "share").glob("*/cmake/*.cmake"):
        old = script.read_text()
        new = numpy_headers.sub(lambda _: np.get_include(), old)
        new = python_headers.sub(lambda _: sysconfig.get_path("include"), new)
        if new != old:
            script.write_text(new)


if __name__ == "__main__":
    unlink_python_bindings()
    link_rmw_implementation()
    rewrite_include_paths()
    # The prefix holds package.xml files, which a user's colcon workspace must not take for sources.
    (PREFIX / "COLCON_IGNORE").touch()
