# Sourced after scratch.sh, once venv holds the product: trains, ranks and serves, with an empty home.

export HOME=$scratch/hôme PATH=$scratch/venv/bin:$PATH
unset SURVEYLOAD_HOME PYTHONPATH
surveyload example village demo
surveyload train demo/metered.csv --name demo --splits 1 >/dev/null
surveyload rank demo/survey.csv --project demo/project.toml --model demo --samples 32 --out out >/dev/null
grep -q "Lakeside (synthetic)" out/report.html
python -c 'import pandas; pandas.DataFrame({"lights": [1, 2]}).to_stata("survey.dta", write_index=False)'
surveyload check survey.dta >/dev/null
for name in renewvia nepal rwanda form load; do surveyload example "$name" "$name" >/dev/null; done

exec 3< <(exec surveyload serve --port 0 --json 2>serve.log)
server=$!
read -r -t 120 announced <&3
python - "$announced" <<'PYTHON'
import json, re, sys, urllib.request

url = json.loads(sys.argv[1])["url"]
fetch = urllib.request.build_opener(urllib.request.ProxyHandler({})).open
assets = re.findall(r'(?:src|href)="(/[^"]*\.(?:css|js)[^"]*)"', fetch(url, timeout=60).read().decode())
assert assets
for path in ("/health", "/docs", *assets):
    fetch(url + path, timeout=60)
PYTHON
