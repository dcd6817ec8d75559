"""Fetch IonQ's OpenAPI file, against which the tests check every request and reply.

The file names no licence, so it is not committed. It ships in the source distribution of
ionq-core, which pip downloads from whichever index it is set up to use.
"""

import hashlib
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

VERSION = "0.2.0"
SHA256 = "598ad747ac3af7cdd12ea5c2521bde77c6b7866c0c5ce7ceef7c2ffed7354894"
TARGET = Path(__file__).resolve().parents[1] / ".cache" / "ionq-openapi.json"


def is_pinned_file(content: bytes) -> bool:
    return hashlib.sha256(content).hexdigest() == SHA256


def download() -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        pip = [sys.executable, "-m", "pip", "download", "--quiet", "--disable-pip-version-check"]
        wanted = ["--no-deps", "--no-binary", "ionq-core", f"ionq-core=={VERSION}"]
        if subprocess.run([*pip, "--dest", folder, *wanted], check=False).returncode:
            sys.exit(f"pip could not download the source of ionq-core {VERSION}; see above.")
        with tarfile.open(next(Path(folder).glob("*.tar.gz"))) as archive:
            member = archive.extractfile(f"ionq_core-{VERSION}/openapi.json")
            return member.read() if member else b""


def main() -> None:
    if TARGET.exists() and is_pinned_file(TARGET.read_bytes()):
        return
    content = download()
    if not is_pinned_file(content):
        sys.exit(f"openapi.json in ionq-core {VERSION} does not have the pinned checksum.")
    TARGET.parent.mkdir(exist_ok=True)
    TARGET.write_bytes(content)
    print(f"Saved IonQ's OpenAPI file as {TARGET}")


if __name__ == "__main__":
    main()
