"""An engine that says hello and then misbehaves as its first argument says.

It writes its own and its children's process ids to the file named by its second.
"""

import json
import os
import signal
import subprocess
import sys
import time

MODE = sys.argv[1]
HELLO = {"type": "hello", "protocol": 1, "name": MODE}
NOTHING = '{"outputs":[]}'
HELLOS = {
    "protocol_2": {"protocol": 2},
    "no_core": {"features": ["operator"]},
    "unknown_rule": {"choices": {"NO-SUCH": "x"}},
    "unknown_reading": {"choices": {"JPMX-a-remainder": "evaporate"}},
}


def say(line):
    print(line, flush=True)


def flood(descriptor, data):
    while True:
        os.write(descriptor, data * 4096)


def ignore_the_end():
    for _ in sys.stdin:
        say(NOTHING)
    time.sleep(60)


def close_stdin():
    os.close(0)
    time.sleep(60)


ACTS = {
    "hangs": lambda: time.sleep(60),
    "dies": lambda: os._exit(7),
    "crashes": lambda: os.kill(os.getpid(), signal.SIGKILL),
    "stops_reading": close_stdin,
    "chatters": lambda: say("\x1b[31mloading <book>"),
    "blank_line": lambda: say(""),
    "bad_bytes": lambda: os.write(1, b"\xff\xfe\n"),
    "bad_field": lambda: say('{"outputs":[{"type":"cancelled","id":"a","qty":"many"}]}'),
    "half_line": lambda: (os.write(1, b'{"outputs":'), time.sleep(60)),
    "extra_line": lambda: say(f"{NOTHING}\n{NOTHING}"),
    "endless_line": lambda: flood(1, b"x"),
    "endless_replies": lambda: flood(1, NOTHING.encode() + b"\n"),
    "endless_log": lambda: flood(2, b"log line\n"),
    "ignores_the_end": lambda: (say(NOTHING), ignore_the_end()),
}

signal.signal(signal.SIGTERM, signal.SIG_IGN)
children = [subprocess.Popen(["sleep", "60"], start_new_session=own) for own in (False, True)]
with open(sys.argv[2], "a") as pids:
    print(os.getpid(), *(child.pid for child in children), file=pids)
print("last words", file=sys.stderr, flush=True)

if MODE == "silent":
    time.sleep(60)
sys.stdin.readline()
say("Welcome!" if MODE == "banner" else json.dumps(HELLO | HELLOS.get(MODE, {})))
for number, _ in enumerate(sys.stdin):
    if number == 1 and MODE in ACTS:
        ACTS[MODE]()
    else:
        os.write(2, b"chatty\n" * 20_000 * (MODE == "chatty"))
        say(NOTHING)
if MODE == "says_goodbye":
    say("Goodbye")
