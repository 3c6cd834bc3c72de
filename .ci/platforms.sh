#!/usr/bin/env bash
# Check that the lock resolves to wheels alone, so that no user needs a compiler. Nothing is run on these systems.
set -euo pipefail
cd "$(dirname "$0")/.."

export MACOSX_DEPLOYMENT_TARGET=14.0
for platform in x86_64-pc-windows-msvc aarch64-apple-darwin x86_64-apple-darwin; do
    for python in 3.11 3.13; do
        .venv/bin/uv --quiet pip compile --python .venv/bin/python --python-version "$python" \
            --python-platform "$platform" --only-binary :all: --all-extras --group dev \
            --constraint requirements.lock pyproject.toml >/dev/null
    done
done
echo "The lock resolves to wheels for Windows and both kinds of Mac."
