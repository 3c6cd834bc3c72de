# Sourced by .ci/run, as root on Debian: gives the tests Chromium and a throwaway PostgreSQL.

missing=()
command -v chromium-headless-shell >/dev/null || missing+=(chromium-headless-shell)
compgen -G '/usr/lib/postgresql/*/bin/initdb' >/dev/null || missing+=(postgresql)
if ((${#missing[@]})); then
    apt-get update --quiet
    DEBIAN_FRONTEND=noninteractive apt-get install --quiet --yes --no-install-recommends "${missing[@]}"
fi

postgres_bin=$(dirname "$(compgen -G '/usr/lib/postgresql/*/bin/initdb' | sort --version-sort | tail -n 1)")
postgres_dir=$(mktemp -d -p /tmp)
postgres_port=$(python3 -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])')
chown postgres "$postgres_dir"

# PostgreSQL refuses to run as root.
as_postgres() { (cd "$postgres_dir" && runuser -u postgres -- "$postgres_bin/$1" "${@:2}"); }

stop_postgres() {
    as_postgres pg_ctl --pgdata data --mode immediate --silent stop || true
    rm -rf "$postgres_dir"
}
trap stop_postgres EXIT

as_postgres initdb --pgdata data --username surveyload --auth trust --encoding UTF8 --locale C --no-sync >/dev/null
as_postgres pg_ctl --pgdata data --log log --wait --silent \
    --options "-h 127.0.0.1 -p $postgres_port -k $postgres_dir" start

export SURVEYLOAD_TEST_POSTGRES="postgresql://surveyload@127.0.0.1:$postgres_port/postgres"
export SURVEYLOAD_TEST_REQUIRE_SERVICES=1 # A test that would skip for want of either now fails.
