"""Serve a vendor's Python object on stdin and stdout. Arguments: MOD:ATTR, then import paths."""

import faulthandler
import inspect
import os
import signal
import sys
from collections.abc import Callable
from importlib import import_module
from operator import attrgetter
from typing import Any, NoReturn

import msgspec

Handler = Callable[[dict[str, Any]], Any]


def main(name: str, *paths: str) -> None:
    # The protocol keeps the real pipes, so that the engine's print() goes to its log.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    faulthandler.enable()
    faulthandler.register(signal.SIGUSR1, all_threads=False)
    sys.path[:] = dict.fromkeys([os.getcwd(), *paths, *sys.path])
    try:
        handle = _handler(_load(name), name)
        for line in requests:
            reply = handle(msgspec.json.decode(line))
            if isinstance(reply, list | tuple):
                reply = {"outputs": reply}
            replies.write(msgspec.json.encode(reply) + b"\n")
            replies.flush()
    except SystemExit as error:
        raise RuntimeError(f"the engine called sys.exit({error.code!r})") from error


def _load(name: str) -> Any:
    module_name, _, attribute = name.partition(":")
    try:
        module = import_module(module_name)
    except ModuleNotFoundError as error:
        if not f"{module_name}.".startswith(f"{error.name}."):
            raise
        _unusable(f"no module {module_name!r} in {os.getcwd()} or on the Python path")
    try:
        return attrgetter(attribute)(module)
    except AttributeError:
        _unusable(f"the module {module_name!r} has no {attribute!r}")


def _handler(target: Any, name: str) -> Handler:
    """The function that takes each message, from a class, a factory, an object or itself."""
    is_factory = not hasattr(target, "handle") and _takes(target)
    if inspect.isclass(target) or is_factory:
        if not _takes(target):
            _unusable(f"{name} needs arguments; name a function that builds the engine")
        target = target()
    handler: Handler = getattr(target, "handle", target)
    if not _takes(handler, {}):
        _unusable(f"{name} gives neither an object with handle(message) nor such a function")
    return handler


def _takes(function: Any, *arguments: object) -> bool:
    try:
        inspect.signature(function).bind(*arguments)
    except TypeError:
        return False
    except ValueError:  # Compiled code may have no signature.
        return inspect.isclass(function) or bool(arguments)
    return True


def _unusable(problem: str) -> NoReturn:
    print(problem, file=sys.stderr, flush=True)
    os._exit(127)


if __name__ == "__main__":
    main(*sys.argv[1:])
