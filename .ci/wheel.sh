#!/usr/bin/env bash
# Install the built wheel on its own, and use it from another folder with an empty home.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

uv=("$root/.venv/bin/uv" --quiet)
"${uv[@]}" build --python "$root/.venv/bin/python" --out-dir dist "$root"
"${uv[@]}" venv --python "$root/.venv/bin/python" venv
"${uv[@]}" pip install --python venv/bin/python --constraint "$root/requirements.lock" dist/*.whl

source "$root/.ci/smoke.sh"
echo "The wheel works."
