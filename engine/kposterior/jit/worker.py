"""A process that compiles each unit named on its standard input, and answers with an empty line.

It ends when its input does, and so outlives a parent that is killed by at most one unit.
"""

import gc
import importlib
import signal
import sys

if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to answer
    gc.disable()  # collecting takes a tenth of the time, and this process is short-lived
    for line in sys.stdin:
        module, name = line.strip().split(":")
        getattr(importlib.import_module(module), name).load()
        print(flush=True)
