"""One process of the graph: `python -m fes_bringup.host NODE... [--ros-args ...]`."""

import argparse
import gc
import pkgutil
import sys
from collections.abc import Sequence

from fes_bringup.graph import NODES
from fes_core.errors import InputError


def host(names: Sequence[str], ros_args: Sequence[str]) -> None:
    """Run nodes until a signal comes or one of them has finished its work."""
    from fes_core.ros.runtime import Runtime, stop_requests

    with stop_requests() as stop, Runtime(ros_args=ros_args) as runtime:
        nodes = []
        for name in names:
            if stop:
                return
            nodes.append(runtime.add(pkgutil.resolve_name(NODES[name])))
        # A full collection would otherwise walk all that was imported, for tens of milliseconds.
        gc.freeze()
        runtime.spin_until(lambda: stop or any(node.finished for node in nodes))
        runtime.spin_until(lambda: False, min(node.linger_s for node in nodes))


def main() -> int:
    """Run the nodes named on the command line, and return the exit status."""
    words = sys.argv[1:]
    ours = words.index("--ros-args") if "--ros-args" in words else len(words)
    parser = argparse.ArgumentParser(prog="python -m fes_bringup.host")
    parser.add_argument("nodes", nargs="+", choices=NODES)
    try:
        host(parser.parse_args(words[:ours]).nodes, words[ours:])
    except InputError as error:
        print(f"fes: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        pass  # Before any node has started.
    return 0


if __name__ == "__main__":
    sys.exit(main())
