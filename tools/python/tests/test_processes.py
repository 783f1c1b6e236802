"""Pickling, threads and signals."""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from itertools import repeat

import pytest

import ambitrie

# No index helps with so many edits, so this takes a pass over every key.
SLOW = {"fuzzy": 390}
SLOW_PATTERN = "0123456789abcdef" * 25


@pytest.mark.parametrize("shards", [None, 2])
def test_a_pickle_notices_another_index(shards, monkeypatch):
    index = ambitrie.build(["ab", "cd"], "words.ambi", shards=shards)
    pickled = pickle.dumps(index)
    monkeypatch.chdir("/")
    assert list(pickle.loads(pickled)) == ["ab", "cd"]

    ambitrie.build(["cd", "ab"], index.path, shards=shards)
    assert list(pickle.loads(pickled)) == ["ab", "cd"]

    ambitrie.build(["ab", "ce"], index.path, shards=shards)
    for stale in (pickled, pickle.dumps(index)):
        with pytest.raises(ambitrie.StaleIndexError, match=r"words\.ambi: the index was replaced"):
            pickle.loads(stale)
    assert list(index) == ["ab", "cd"]


def test_a_pool_of_processes_gets_only_the_path(large, many_keys):
    assert len(pickle.dumps(large)) < len(str(large.path)) + 100
    patterns = ["abc", "0000", "x"]
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        counts = pool.map(large.count, patterns)
    assert counts == [sum(pattern in key for key in many_keys) for pattern in patterns]


def test_threads_share_an_index(large, many_keys):
    patterns = [f"{number:02x}" for number in range(16)]
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda pattern: list(large.search(pattern)), patterns))
    assert found == [sorted(key for key in many_keys if pattern in key) for pattern in patterns]


@contextmanager
def beside(action):
    """Runs `action` in a thread that gets the GIL only where the body gives it up."""
    interval, gate = sys.getswitchinterval(), threading.Lock()
    gate.acquire()
    thread = threading.Thread(target=lambda: gate.acquire() and action())
    sys.setswitchinterval(1000)
    try:
        thread.start()
        gate.release()
        yield
    finally:
        sys.setswitchinterval(interval)
        thread.join()


def ctrl_c():
    os.kill(os.getpid(), signal.SIGINT)


@pytest.mark.parametrize(
    "call",
    [
        lambda index: index.count_many(repeat("abc")),
        lambda index: index.count_many(repeat(SLOW_PATTERN), **SLOW),
        lambda index: ambitrie.build(repeat("", 10**8), "never.ambi", weights=range(10**7)),
    ],
)
def test_endless_calls_release_the_gil_and_answer_ctrl_c(large, call):
    with pytest.raises(KeyboardInterrupt), beside(ctrl_c):
        call(large)
    assert os.listdir() == []


def test_listing_ends_early_at_ctrl_c(large):
    matches, found = large.locate(""), []
    with pytest.raises(KeyboardInterrupt), beside(ctrl_c):
        found.extend(matches)
    assert len(found) < large.count("", by="occurrences")


def test_overlaps_end_early_at_ctrl_c(large):
    # Between calls that `map` makes, Python itself looks for no signal.
    answers, found = map(large.overlaps, ["0123456789abcdef" * 100_000]), []
    with pytest.raises(KeyboardInterrupt), beside(ctrl_c):
        found.extend(answers)
    assert not found


def test_a_search_goes_on_after_ctrl_c(large):
    expected = list(large.search(SLOW_PATTERN, **SLOW))
    search, found = large.search(SLOW_PATTERN, **SLOW), []
    with pytest.raises(KeyboardInterrupt), beside(ctrl_c):
        found.extend(search)
    assert len(found) < len(expected)
    assert found + list(search) == expected


def jobs():
    """The number of the bindings' threads."""
    names = []
    for task in os.listdir("/proc/self/task"):
        with suppress(OSError), open(f"/proc/self/task/{task}/comm") as name:
            names.append(name.read())
    return names.count("ambitrie\n")


def wait_until(condition):
    for _ in range(60_000):
        if condition():
            return
        time.sleep(0.001)
    raise AssertionError("it never came")


needs_proc = pytest.mark.skipif(sys.platform != "linux", reason="looks for threads in /proc")


@needs_proc
def test_ctrl_c_is_raised_while_a_search_still_runs(large):
    wait_until(lambda: not jobs())
    with pytest.raises(KeyboardInterrupt), beside(lambda: (wait_until(jobs), ctrl_c())):
        large.count(SLOW_PATTERN, **SLOW)
    assert jobs()
    wait_until(lambda: not jobs())


@needs_proc
@pytest.mark.parametrize(
    "write",
    [
        lambda path, keys, large: ambitrie.build(keys, path),
        lambda path, keys, large: ambitrie.build(keys, path, shards=2),
        lambda path, keys, large: ambitrie.add(path, keys),
        lambda path, keys, large: ambitrie.merge([path, large], path),
    ],
    ids=["file", "shards", "add", "merge"],
)
def test_ctrl_c_in_the_stages_of_a_build_keeps_the_old_index(words, large, many_keys, write):
    wait_until(lambda: not jobs())
    keys = [key * 4 for key in many_keys]
    with pytest.raises(KeyboardInterrupt), beside(lambda: (wait_until(jobs), ctrl_c())):
        write(words.path, keys, large)
    # A change holds its lock until its thread has ended.
    assert [name for name in os.listdir() if not name.endswith(".lock")] == ["words.ambi"]
    wait_until(lambda: not jobs())
    assert os.listdir() == ["words.ambi"]
    assert list(ambitrie.open(words.path)) == list(words)


def test_a_signal_ends_the_wait_for_an_input():
    os.mkfifo("pipe")
    main, ended, gave_up = threading.get_ident(), threading.Event(), threading.Event()

    def handle(number, frame):
        signal.signal(signal.SIGUSR1, signal.SIG_IGN)
        raise TimeoutError

    def feed():
        with open("pipe", "wb", buffering=0) as pipe:
            # This returns only once the build is reading.
            pipe.write(b"banana\n" * 100_000)
            # Python misses a signal that comes just before a system call.
            for _ in range(1000):
                signal.pthread_kill(main, signal.SIGUSR1)
                if ended.wait(0.05):
                    return
            gave_up.set()

    signal.signal(signal.SIGUSR1, handle)
    with beside(feed):
        with pytest.raises(TimeoutError):
            ambitrie.build_from_files("pipe", "never.ambi")
        ended.set()
    assert not gave_up.is_set()
    assert os.listdir() == ["pipe"]
