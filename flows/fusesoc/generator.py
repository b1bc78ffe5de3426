"""A FuseSoC generator: runs socdft, and lists what it wrote in a core file."""

import json
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

import yaml  # type: ignore[import-untyped]

OUT = Path("dft")


def socdft(*arguments: str | Path) -> None:
    try:
        status = subprocess.run(["socdft", *arguments], check=False).returncode
    except FileNotFoundError:
        sys.exit("error: socdft is not on the path")
    if status != 0:
        sys.exit(status)


def source(path: Path) -> dict[str, Any]:
    kind = "systemVerilogSource" if path.suffix == ".sv" else "verilogSource"
    return {str(path): {"file_type": kind}}


def main() -> None:
    request = yaml.safe_load(Path(sys.argv[1]).read_text())
    root, parameters = Path(request["files_root"]), request.get("parameters") or {}
    if "spec" not in parameters:
        sys.exit("error: the socdft generator needs the parameter `spec`")
    spec = root / parameters["spec"]

    OUT.mkdir(exist_ok=True)
    if "plan" in parameters:
        shutil.copyfile(root / parameters["plan"], OUT / "plan.json")
    socdft("generate", spec, "-o", OUT)
    manifest = json.loads((OUT / "manifest.json").read_text())

    # The user's own files lie outside, and belong in the calling core's filesets.
    listed = [line for name in ("cores.f", "rtl.f") for line in (OUT / name).read_text().splitlines()]
    files = [source(OUT / line) for line in listed if not line.startswith(("..", "/"))]
    if parameters.get("bench"):
        socdft("sim", spec, "--plan", OUT / "plan.json", "--keep", "kept")
        files.insert(0, source(Path("kept") / f"{manifest['name']}_bench.v"))
        files.append({"kept/vectors.txt": {"file_type": "user", "copyto": "vectors.txt"}})

    core = {
        "name": request["vlnv"],
        "filesets": {"dft": {"files": files}},
        "targets": {"default": {"filesets": ["dft"]}},
    }
    Path("dft.core").write_text("CAPI=2:\n" + yaml.safe_dump(core, sort_keys=False))


if __name__ == "__main__":
    main()
