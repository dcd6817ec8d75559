"""How much memory a simulation may take."""

from pathlib import Path

import psutil

# A container's limit, under version 2 and version 1 of Linux control groups.
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_SURELY_FREE = 10**7


def fits(needed: int) -> bool:
    # Asking the system takes as long as a small simulation.
    return needed <= _SURELY_FREE or needed <= available_memory()


def available_memory() -> int:
    """The bytes that this process can still take."""
    process = psutil.Process()
    used = process.memory_info()
    limits = [psutil.virtual_memory().available]
    for path in _CONTAINER_LIMITS:
        try:
            limits.append(int(Path(path).read_text()) - used.rss)
        except (OSError, ValueError):
            continue
    if hasattr(psutil, "RLIMIT_AS"):
        address_space, _ = process.rlimit(psutil.RLIMIT_AS)
        if address_space != psutil.RLIM_INFINITY:
            limits.append(address_space - used.vms)
    return max(min(limits), 0)


def in_words(size: int) -> str:
    for power, unit in enumerate(("bytes", "kB", "MB", "GB", "TB", "PB")):
        if size < 999.5 * 1000**power:
            return f"{size / 1000**power:.3g} {unit}"
    return f"about 2^{size.bit_length() - 1} bytes"
