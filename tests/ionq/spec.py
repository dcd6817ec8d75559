"""Checking requests and replies against IonQ's OpenAPI file."""

import functools
import json
import re

import jsonschema
import pytest

from ci.fetch_ionq_spec import TARGET


def _with_nulls(node):
    """OpenAPI 3.0's `nullable`, rewritten as JSON Schema."""
    if isinstance(node, list):
        return [_with_nulls(item) for item in node]
    if not isinstance(node, dict):
        return node
    plain = {key: _with_nulls(value) for key, value in node.items() if key != "nullable"}
    return {"anyOf": [plain, {"type": "null"}]} if node.get("nullable") is True else plain


@functools.cache
def load():
    if not TARGET.exists():
        pytest.fail(
            "IonQ's OpenAPI file is missing. Run `python ci/fetch_ionq_spec.py` (or `make test`).",
            pytrace=False,
        )
    spec = _with_nulls(json.loads(TARGET.read_text(encoding="utf-8")))
    # The file calls these integers, and also seconds, of which a gate takes less than 0.001.
    timing = spec["components"]["schemas"]["Characterization"]["properties"]["timing"]
    for field in timing["properties"].values():
        field["type"] = "number"
    return spec


def _resolved(node):
    while "$ref" in node:
        keys = node["$ref"].split("/")[1:]
        node = functools.reduce(lambda parent, key: parent[key], keys, load())
    return node


def faults(value, schema):
    """How `value` breaks a schema, given whole or by name."""
    if isinstance(schema, str):
        schema = {"$ref": f"#/components/schemas/{schema}"}
    validator = jsonschema.Draft4Validator({"allOf": [schema], "components": load()["components"]})
    return [error.message[-300:] for error in validator.iter_errors(value)]


def find_operation(method, path):
    """The operation that serves a path, and the values of the path's parameters."""
    # Literal paths come first: /jobs/estimate is not /jobs/{UUID}.
    for template in sorted(load()["paths"], key=lambda template: template.count("{")):
        match = re.fullmatch("/v0.4" + re.sub(r"\{(\w+)}", r"(?P<\1>[^/]+)", template), path)
        if match and method.lower() in load()["paths"][template]:
            return load()["paths"][template][method.lower()], match.groupdict()
    return None, {}


def request_faults(operation, query, body):
    parameters = [_resolved(parameter) for parameter in operation.get("parameters", [])]
    allowed = {item["name"]: item for item in parameters if item["in"] == "query"}
    found = [f"unknown parameter {name}" for name in query.keys() - allowed.keys()]
    for name, parameter in allowed.items():
        if name in query:
            is_text = _resolved(parameter["schema"]).get("type") == "string"
            try:
                value = query[name] if is_text else json.loads(query[name])
            except ValueError:
                value = query[name]
            found += faults(value, parameter["schema"])
        elif parameter.get("required"):
            found.append(f"missing parameter {name}")
    if "requestBody" in operation:
        found += faults(body, operation["requestBody"]["content"]["application/json"]["schema"])
    elif body is not None:
        found.append("unexpected body")
    return found


def reply_faults(operation, status, body):
    if status >= 400:
        return faults(body, "Error")
    response = _resolved(operation["responses"][str(status)])
    return faults(body, response["content"]["application/json"]["schema"])
