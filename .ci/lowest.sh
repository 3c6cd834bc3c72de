#!/usr/bin/env bash
# Install the lowest version of each dependency that pyproject.toml allows, and use the product on them.
set -euo pipefail
source "$(dirname "$0")/scratch.sh"

"${uv[@]}" pip install --python venv/bin/python --resolution lowest-direct --only-binary :all: \
    --all-extras --requirement "$root/pyproject.toml"
"${uv[@]}" pip install --python venv/bin/python --no-deps "$root"

source "$root/.ci/smoke.sh"
echo "The lowest versions work."
