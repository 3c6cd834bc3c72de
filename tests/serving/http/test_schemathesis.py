"""Requests made up from the OpenAPI document, valid and not, with a fixed seed.

SURVEYLOAD_TEST_EXAMPLES=200 looks harder than the default, which is kept quick.
"""

import os
from collections import Counter

import schemathesis
from hypothesis import HealthCheck, Phase, given, seed, settings, strategies
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

EXAMPLES = int(os.environ.get("SURVEYLOAD_TEST_EXAMPLES", 5))
CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]


def test_no_request_gets_a_5xx_or_an_answer_outside_the_schema(server, http, survey_id, ranked):
    schema = schemathesis.openapi.from_dict(http.get("/openapi.json").json())
    real_ids = {"surveys": survey_id, "rankings": ranked.rpartition("/")[2]}
    statuses = Counter()

    def send(case):
        # A made-up id would stop nearly every request at a 404.
        if isinstance(case.body, dict) and isinstance(case.body.get("survey_id"), str):
            case.body["survey_id"] = survey_id
        if "{id}" in case.path and case.method != "DELETE" and (id := real_ids.get(case.path.split("/")[2])):
            case.path_parameters["id"] = id
        answer = case.call(base_url=server.url, proxies={"no_proxy": "127.0.0.1"})
        if answer.status_code == 202:
            http.delete(answer.headers["location"][0])
        statuses[answer.status_code] += 1
        case.validate_response(answer, checks=CHECKS)

    for found in schema.get_all_operations():
        cases = strategies.one_of(found.ok().as_strategy(generation_mode=mode) for mode in GenerationMode)
        quick = settings(
            max_examples=EXAMPLES, suppress_health_check=list(HealthCheck), phases=[Phase.generate]
        )
        seed(0)(quick(given(cases)(lambda case: send(case))))()
    assert {200, 202, 404, 422} <= statuses.keys(), statuses
