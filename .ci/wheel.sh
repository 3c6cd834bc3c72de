#!/usr/bin/env bash
# Install the built wheel on its own, and use it from another folder with an empty home.
set -euo pipefail
source "$(dirname "$0")/scratch.sh"

"${uv[@]}" build --python "$root/.venv/bin/python" --out-dir dist "$root"
"${uv[@]}" pip install --python venv/bin/python --constraint "$root/requirements.lock" dist/*.whl

source "$root/.ci/smoke.sh"
mkdir manual
(cd manual && python "$root/.ci/examples.py" >/dev/null)
echo "The wheel works."
