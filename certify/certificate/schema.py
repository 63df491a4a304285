"""The JSON Schemas of `schema/`, applied to every certificate before it is written."""

from __future__ import annotations

import json
from functools import cache
from typing import Any

from jsonschema import Draft202012Validator
from jsonschema.exceptions import best_match
from referencing import Registry, Resource

from certify.certificate.encoding import Document, encode
from certify.resources import resource

_DEEPEST_REFERENCE = 8  # stops the expansion of a schema that refers to itself
_LONGEST_MESSAGE = 200


def schema_error(document: object) -> str | None:
    """Where and how `document` departs from the schema of its kind, or None if it conforms."""
    kind = document.get("kind") if isinstance(document, dict) else None
    if not isinstance(kind, str) or kind not in _validators():
        return "it is not a certificate of a known kind"
    error = best_match(_validators()[kind].iter_errors(document))  # type: ignore[arg-type]
    return None if error is None else f"{error.json_path}: {error.message[:_LONGEST_MESSAGE]}"


def conforming_bytes(document: Document) -> bytes:
    """The file for `document`. The schema is applied to what a reader would get from these bytes."""
    data = encode(document)
    problem = schema_error(json.loads(data))
    if problem is not None:
        raise ValueError(f"the certificate breaks its schema: {problem}")
    return data


@cache
def _validators() -> dict[str, Draft202012Validator]:
    schemas = [json.loads(path.read_bytes()) for path in sorted(resource("schema").glob("*.schema.json"))]
    registry = Registry().with_resources((item["$id"], Resource.from_contents(item)) for item in schemas)
    return {
        schema["properties"]["kind"]["const"]: Draft202012Validator(
            _expanded(schema, registry.resolver(schema["$id"]), 0), registry=registry
        )
        for schema in schemas
    }


def _expanded(node: Any, resolver: Any, depth: int) -> Any:
    """Put each bare `$ref`'s target in its place: looking it up for every number is most of the cost."""
    if isinstance(node, list):
        return [_expanded(item, resolver, depth) for item in node]
    if not isinstance(node, dict):
        return node
    if node.keys() - {"description"} == {"$ref"} and depth < _DEEPEST_REFERENCE:
        target = resolver.lookup(node["$ref"])
        return _expanded(target.contents, target.resolver, depth + 1)
    return {key: _expanded(value, resolver, depth) for key, value in node.items()}
