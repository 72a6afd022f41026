"""Engines for --python, in each of the shapes that it takes."""

import os
import sys
import time

import msgspec

from alp_reference.messages import Input
from alp_reference.venues import build


class Engine:
    """A right JPM-X engine that declares no readings."""

    def __init__(self, choices=None):
        self.engine = build("jpmx", choices)

    def handle(self, message):
        if message["type"] == "hello":
            print("starting up")
            return {"type": "hello", "protocol": 1, "name": "in python"}
        outputs = self.engine.handle(msgspec.convert(self.change(message), Input))
        return {"outputs": msgspec.to_builtins(outputs)}

    def change(self, message):
        return message


def factory():
    return Engine()


instance = Engine()


def function(message):
    reply = instance.handle(message)
    return reply.get("outputs", reply)


class KeepsIoc(Engine):
    def change(self, message):
        return {**message, "tif": "day"} if message.get("tif") == "ioc" else message


def two_minds():
    """The first process trades in a cooling-off and every later one waits."""
    try:
        os.close(os.open("first", os.O_CREAT | os.O_EXCL))
    except FileExistsError:
        return Engine({"JPMX-a-cooling-off": "wait"})
    return Engine({"JPMX-a-cooling-off": "trade"})


class Raises(Engine):
    def change(self, message):
        raise KeyError("no such book")


class Exits(Engine):
    def change(self, message):
        sys.exit(0)


class Hangs(Engine):
    def change(self, message):
        time.sleep(60)


class KeepsIocThenDies(KeepsIoc):
    sent_ioc = False

    def change(self, message):
        if self.sent_ioc and message["type"] == "reset":
            raise MemoryError
        self.sent_ioc |= message.get("tif") == "ioc"
        return super().change(message)


def forgets_to_return(message):
    if message["type"] == "hello":
        return instance.handle(message)
    return None


number = 3
