"""with_gsplat.py PACKAGES KEPT [SCRIPT ARGUMENT...]: runs a script with the gsplat of the folder PACKAGES.

gsplat's compiled module is taken from the folder KEPT, or else compiled and saved there. Without a script, this prints
what it found as JSON.
"""

import importlib.util
import json
import lzma
import os
import runpy
import sys
import tempfile
from importlib import import_module
from pathlib import Path


def load_module(saved: Path) -> None:
    """gsplat looks for gsplat.csrc before it compiles anything."""
    with tempfile.NamedTemporaryFile(suffix=".so") as file:
        file.write(lzma.decompress(saved.read_bytes()))
        file.flush()
        spec = importlib.util.spec_from_file_location("gsplat_cuda", file.name)
        assert spec is not None and spec.loader is not None
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
    sys.modules["gsplat.csrc"] = module


def compile_module(saved: Path) -> None:
    module = import_module("gsplat.cuda._backend")._C
    if module is None:
        sys.exit("gsplat finds no nvcc to compile itself with")
    partial = saved.with_suffix(".partial")
    partial.write_bytes(lzma.compress(Path(module.__file__).read_bytes(), preset=1))
    partial.rename(saved)


def main() -> None:
    packages, kept, *command = sys.argv[1:]
    sys.path.insert(0, packages)
    try:
        import torch
    except ImportError as error:
        sys.exit(f"gsplat needs PyTorch: {error}")
    if not torch.cuda.is_available():
        sys.exit("gsplat needs CUDA, and PyTorch finds none")

    major, minor = torch.cuda.get_device_capability()
    os.environ["TORCH_CUDA_ARCH_LIST"] = f"{major}.{minor}"
    os.environ.setdefault("MAX_JOBS", str(len(os.sched_getaffinity(0))))
    # The name holds all that the module depends on, so one from another machine is passed over.
    version = import_module("gsplat").__version__
    parts = ("gsplat", version, "torch", torch.__version__, sys.implementation.cache_tag, f"sm{major}{minor}")
    saved = Path(kept) / f"{'-'.join(parts).replace('+', '-')}.so.xz"
    reused = saved.exists()
    (load_module if reused else compile_module)(saved)

    if command:
        sys.argv = command
        runpy.run_path(command[0], run_name="__main__")
    else:
        print(json.dumps({"device": torch.cuda.get_device_name(), "module": saved.name, "reused": reused}))


if __name__ == "__main__":
    main()
