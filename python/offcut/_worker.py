"""How the process that runs plugins is started. It is another Python interpreter, with this package."""

import os
import sys

# The worker gets this process's module path, so that it finds the same package and the modules of Python solvers.
_SCRIPT = """\
import signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
sys.path[:] = sys.argv[1:-1]
from offcut._native import serve
serve()
"""


def worker_command() -> list[str]:
    """The worker's program and arguments."""
    home = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
    return [_interpreter(), "-P", "-c", _SCRIPT, *(os.path.abspath(path) for path in sys.path), home]


def _interpreter() -> str:
    """`OFFCUT_PYTHON`, or this interpreter; in a program that embeds Python, as FreeCAD does, the one that it ships."""
    if chosen := os.environ.get("OFFCUT_PYTHON"):
        return chosen
    if os.path.basename(sys.executable).lower().startswith("python"):
        return sys.executable
    names = [f"bin/python{sys.version_info.major}.{sys.version_info.minor}", "bin/python.exe", "python.exe"]
    shipped = (os.path.join(sys.exec_prefix, name) for name in names)
    return next(filter(os.path.isfile, shipped), sys.executable)
