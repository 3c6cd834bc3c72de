# Sourced: enters a throwaway folder that holds an empty environment, venv.

root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'kill "${server:-}" 2>/dev/null || true; rm -rf "$scratch"' EXIT
cd "$scratch"

uv=("$root/.venv/bin/uv" --quiet)
"${uv[@]}" venv --python "$root/.venv/bin/python" venv
