"""Builds the Go library and puts it, with a private copy of HiGHS, into the package."""

import importlib.metadata
import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# A name of equal length lets our HiGHS live in one process with any other.
SONAME, PRIVATE_SONAME = b"libhighs.so.1\0", b"libscfhs.so.1\0"


def require_tools() -> None:
    if sys.platform != "linux":
        raise SystemExit("scfsolver builds on Linux only. On Windows use WSL, and on macOS a Linux container.")
    if shutil.which("go") is None:
        raise SystemExit("Building scfsolver needs Go 1.26 or newer (https://go.dev/dl), and `go` is not on the PATH.")
    compiler = subprocess.run(["go", "env", "CC"], check=True, capture_output=True, text=True).stdout
    if shutil.which(shlex.split(compiler)[0]) is None:
        raise SystemExit(f"Building scfsolver needs a C compiler, and `{compiler.strip()}` is not on the PATH.")


def build_core(root: Path, into: Path) -> None:
    library = into / "libscfsolver.so"
    command = ["go", "build", "-buildmode=c-shared", "-buildvcs=false", "-trimpath", "-ldflags=-w", "-o", str(library)]
    # GOAMD64=v1 runs everywhere: the vector kernels are chosen at run time.
    subprocess.run([*command, "./pybind"], cwd=root, check=True, env=os.environ | {"CGO_ENABLED": "1", "GOAMD64": "v1"})
    library.with_suffix(".h").unlink(missing_ok=True)


def bundle_highs(into: Path) -> None:
    files = {file.name: file for file in importlib.metadata.files("highspy") or []}
    library = files["libhighs.so.1"].read_binary() if "libhighs.so.1" in files else b""
    if library.count(SONAME) != 1:
        raise SystemExit("The installed highspy has no libhighs.so.1 to bundle; see the version in pyproject.toml.")
    target = into / PRIVATE_SONAME.decode().rstrip("\0")
    target.unlink(missing_ok=True)  # a running process may have the old file mapped
    target.write_bytes(library.replace(SONAME, PRIVATE_SONAME))
    for notice in ("LICENSE.txt", "THIRD_PARTY_NOTICES.md"):
        (into / f"HIGHS_{notice}").write_bytes(files[notice].read_binary())


def build_libraries(root: Path) -> None:
    require_tools()
    into = root / "python" / "scfsolver" / "_lib"
    into.mkdir(exist_ok=True)
    build_core(root, into)
    bundle_highs(into)


class NativeHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        build_libraries(Path(self.root))
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data.update(pure_python=False, tag=f"py3-none-{platform}")
        build_data["artifacts"].append("python/scfsolver/_lib/*")


if __name__ == "__main__":
    build_libraries(Path(__file__).resolve().parent)
