"""A served venue on a thread, and settings files for it."""

import asyncio
import threading
from contextlib import contextmanager

from alp_reference.venues import build
from alpcheck.fix.acceptor import Acceptor
from alpcheck.fix.settings import read_settings

VERSIONS = ("FIX.4.2", "FIX.4.4")


def acceptor_file(folder, version="FIX.4.4", more="", port=0):
    """The controller KIT, and the ordinary clients ALICE and BOB."""
    path = folder / "acceptor.cfg"
    path.write_text(
        f"[DEFAULT]\nConnectionType=acceptor\nBeginString={version}\nSenderCompID=POOL\n"
        f"SocketAcceptPort={port}\n{more}\n"
        "[SESSION]\nTargetCompID=KIT\nController=Y\n"
        "[SESSION]\nTargetCompID=ALICE\n[SESSION]\nTargetCompID=BOB\n"
    )
    return path


def initiator_file(folder, port, version="FIX.4.4", more=""):
    path = folder / "initiator.cfg"
    path.write_text(
        f"[SESSION]\nBeginString={version}\nSenderCompID=KIT\nTargetCompID=POOL\n"
        f"SocketConnectHost=127.0.0.1\nSocketConnectPort={port}\n{more}\n"
    )
    return path


@contextmanager
def served(folder, venue="jpmx", version="FIX.4.4", more="", engine=None, quotes=None, alter=None):
    """Yields the port. `alter` may change the acceptor before it listens."""
    sessions = read_settings(acceptor_file(folder, version, more), "acceptor")
    acceptor = Acceptor(sessions, venue, engine or build(venue), quotes)
    if alter:
        alter(acceptor)
    loop, stop = asyncio.new_event_loop(), asyncio.Event()
    loop.run_until_complete(acceptor.listen())
    thread = threading.Thread(target=loop.run_until_complete, args=(acceptor.run(stop),))
    thread.start()
    try:
        yield acceptor.ports[0]
    finally:
        loop.call_soon_threadsafe(stop.set)
        thread.join(20)
        loop.close()
