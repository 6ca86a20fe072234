"""Many growing lists in one array, since compiled code cannot allocate."""

import numpy as np

from kposterior.jit import Int32s, Int64s, MutableInt, Struct, routine


class Lists(Struct):
    """List i is `items[first[i]:][:length[i]]`. Each item has `width` numbers beside it, in `payload`.

    The arrays have two halves. When one is used up, all lists are copied to the other without gaps.
    """

    count: int
    first: Int64s
    length: Int64s
    room: Int64s
    items: Int32s
    payload: Int64s
    width: int
    half: int
    base: MutableInt = 0  # where the half in use begins
    end: MutableInt = 0  # of the lists in it


def empty_lists(count: int, most_items: int, width: int = 0) -> Lists:
    """The system gives memory only to the part of the arrays that is written to. The last item's payload stays 0."""
    half = 2 * most_items + 4 * count
    payload = np.empty((2 * half + 1) * width, np.int64)
    payload[2 * half * width :] = 0
    first, length, room = np.zeros((3, count), np.int64)
    items = np.empty(2 * half, np.int32)
    return Lists(
        count=count, first=first, length=length, room=room, items=items, payload=payload, width=width, half=half
    )


@routine
def make_room(lists: Lists, full: int) -> None:
    """Move a full list to the end with more room, or if there is none left, move all lists to the other half."""
    start, stop = full, full + 1
    if lists.end + lists.length[full] * 3 // 2 + 2 > lists.base + lists.half:
        lists.base = lists.half - lists.base
        lists.end, start, stop = lists.base, 0, lists.count
    for index in range(start, stop):
        old, new, length = lists.first[index], lists.end, lists.length[index]
        for offset in range(length):
            lists.items[new + offset] = lists.items[old + offset]
        for offset in range(length * lists.width):
            lists.payload[new * lists.width + offset] = lists.payload[old * lists.width + offset]
        lists.first[index], lists.room[index] = new, length * 3 // 2 + 2
        lists.end = new + lists.room[index]
