"""OpenQuake's command line, with its result socket on this computer alone.

The engine binds that socket to every interface and has no setting for it. This script runs in
the engine's own environment.
"""

import runpy

import zmq

_bind = zmq.Socket.bind


def _bind_to_loopback(socket: zmq.Socket, address: str) -> object:
    return _bind(socket, address.replace("0.0.0.0", "127.0.0.1"))


if __name__ == "__main__":
    zmq.Socket.bind = _bind_to_loopback  # type: ignore[method-assign, assignment]
    runpy.run_module("openquake.commands", run_name="__main__")
