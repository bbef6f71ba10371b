"""A file and a loopback address that tell whether anything, C libraries included, has reached for them."""

import os
import socket
import threading
from contextlib import contextmanager, suppress


class Canary:
    """The file is a named pipe: it takes a writer only while somebody has it open to read."""

    def __init__(self, path, listener):
        self.path = str(path)
        self.url = f"http://127.0.0.1:{listener.getsockname()[1]}/canary"
        self.touched = []
        self.closing = threading.Event()
        self._listener = listener

    def watch(self):
        # Whoever reaches either waits for this thread, so the touch is noted before that reader goes on.
        while not self.closing.is_set():
            with suppress(OSError):
                pipe = os.open(self.path, os.O_WRONLY | os.O_NONBLOCK)
                self.touched.append("file")
                os.close(pipe)
            with suppress(TimeoutError), self._listener.accept()[0]:
                self.touched.append("address")


@contextmanager
def watched(folder):
    os.mkfifo(folder / "canary")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(0.005)
        canary = Canary(folder / "canary", listener)
        watcher = threading.Thread(target=canary.watch, daemon=True)
        watcher.start()
        try:
            yield canary
        finally:
            canary.closing.set()
            watcher.join()
