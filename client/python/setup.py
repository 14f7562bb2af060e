"""Compiles the project's .proto files into the package, as one descriptor set."""

import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from setuptools import setup

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
SCHEMAS = ["proto/skerry/v1/jobs.proto", "proto/skerry/v1/result.proto"]

# A source distribution has no .proto files, but the set that was compiled when it was made.
if (ROOT / SCHEMAS[0]).exists():
    own = find_spec("grpc_tools") is not None or shutil.which("protoc") is None
    protoc = [sys.executable, "-m", "grpc_tools.protoc"] if own else ["protoc"]
    subprocess.run([*protoc, "-I.", "--include_imports",
                    f"--descriptor_set_out={HERE / 'skerry/schema.binpb'}", *SCHEMAS],
                   cwd=ROOT, check=True)

setup()
