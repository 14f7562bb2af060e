"""Compiles the project's .proto files into the package, as one descriptor set."""

import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import setup

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
SCHEMAS = ["proto/skerry/v1/jobs.proto", "proto/skerry/v1/result.proto"]

# A source distribution has no .proto files, but the set that was compiled when it was made.
if (ROOT / SCHEMAS[0]).exists():
    protoc = ["protoc"] if shutil.which("protoc") else [sys.executable, "-m", "grpc_tools.protoc"]
    subprocess.run([*protoc, "-I.", "--include_imports", "--experimental_allow_proto3_optional",
                    f"--descriptor_set_out={HERE / 'skerry/schema.binpb'}", *SCHEMAS],
                   cwd=ROOT, check=True)

setup()
