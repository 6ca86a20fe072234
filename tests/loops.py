import asyncio
from concurrent.futures import ThreadPoolExecutor


def run(steps):
    """On a thread of its own, since Playwright may be running an event loop on this one."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, steps).result()
