"""What a script that was written for one OpenAPI document would miss in another."""

import math
import re

_LOWER_BOUNDS = ("minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties")
_UPPER_BOUNDS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties")
_TYPES = ("null", "boolean", "number", "string", "array", "object")


def _allowed_values(schema):
    return [schema["const"]] if "const" in schema else schema.get("enum")


def _default(schema):
    return schema.get("default") if isinstance(schema, dict) else None


def _alternatives(document, schema):
    """The plain schemas of a union, each with one type, and with references followed."""
    if not isinstance(schema, dict):
        return _alternatives(document, {}) if schema else []
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        return _alternatives(document, document["components"]["schemas"][name])
    if parts := schema.get("anyOf") or schema.get("oneOf"):
        return [each for part in parts for each in _alternatives(document, part)]
    types = schema.get("type", _TYPES)
    return [(name, schema) for name in ([types] if isinstance(types, str) else types)]


def _fits(narrow, wide):
    return narrow == wide or (narrow, wide) == ("integer", "number")


class _Schemas:
    """Compares the schemas of what a script sends, or else of what it receives."""

    def __init__(self, old_document, new_document, sent):
        self._old, self._new, self._sent = old_document, new_document, sent
        self._compared = {}

    def breaks(self, old, new):
        """Each is the path to a field, which may be empty, then a colon and what happened."""
        if old is True and new is True:
            return []
        found = []
        before, after = _alternatives(self._old, old), _alternatives(self._new, new)
        for old_type, option in before:
            heirs = [
                self._plain_breaks(option, heir)
                for new_type, heir in after
                if _fits(old_type, new_type) or (not self._sent and _fits(new_type, old_type))
            ]
            # An answer that is never null any more harms nobody.
            if heirs or self._sent or old_type != "null":
                found += min(heirs, key=len, default=[f": can no longer be {old_type}"])
        if not self._sent:
            found += [
                f": may now be {new_type}"
                for new_type, _ in after
                if not any(_fits(new_type, old_type) for old_type, _ in before)
            ]
        elif _default(old) not in (None, _default(new)):
            found.append(f": the default is no longer {old['default']!r}")
        return list(dict.fromkeys(found))

    def _plain_breaks(self, old, new):
        pair = (id(old), id(new)) if old and new else (str(old), str(new))
        if pair not in self._compared:
            self._compared[pair] = []  # A schema may contain itself.
            self._compared[pair] = [*self._values(old, new), *self._parts(old, new)]
        return self._compared[pair]

    def _values(self, old, new):
        before, after = _allowed_values(old), _allowed_values(new)
        if after is not None and before is not None:
            yield from (f": {value!r} is gone" for value in before if value not in after)
        elif after is not None and self._sent:
            yield f": takes only {after}"
        if old.get("format") != new.get("format"):
            yield ": the format has changed"
        if not self._sent:
            return
        if new.get("pattern") not in (None, old.get("pattern")):
            yield ": the pattern has changed"
        for bounds, sign in ((_LOWER_BOUNDS, -1), (_UPPER_BOUNDS, 1)):
            for bound in bounds:
                if sign * new.get(bound, sign * math.inf) < sign * old.get(bound, sign * math.inf):
                    yield f": {bound} is now {new[bound]}"

    def _parts(self, old, new):
        before, after = old.get("properties", {}), new.get("properties", {})
        for name, field in before.items():
            inner = self.breaks(field, after[name]) if name in after else [": is gone"]
            yield from (f".{name}{each}" for each in inner)
        was, now = set(old.get("required", ())), set(new.get("required", ()))
        if self._sent:
            yield from (f".{name}: is now required" for name in sorted(now - was))
        else:
            yield from (
                f".{name}: may now be missing" for name in sorted(was - now) if name in after
            )
        for key in ("items", "additionalProperties"):
            if old.get(key, True) is not False:
                inner = self.breaks(old.get(key, True), new.get(key, True))
                yield from (f"[]{each}" for each in inner)
        for index, part in enumerate(old.get("prefixItems", ())):
            heir = [*new.get("prefixItems", ())[index:], new.get("items", True)][0]
            yield from (f"[{index}]{each}" for each in self.breaks(part, heir))


def _operations(document):
    """By method and path. What a path's placeholder is called does not reach a script."""
    return {
        f"{method.upper()} {re.sub('{.*?}', '{}', path)}": operation
        for path, methods in document["paths"].items()
        for method, operation in methods.items()
    }


def _parameters(operation, place):
    """The parameters in one place, as the schema of an object."""
    found = [each for each in operation.get("parameters", ()) if each["in"] == place]
    names = [str(n) if place == "path" else each["name"] for n, each in enumerate(found)]
    return {
        "type": "object",
        "properties": {name: each["schema"] for name, each in zip(names, found, strict=True)},
        "required": [name for name, each in zip(names, found, strict=True) if each.get("required")],
    }


def _content_breaks(schemas, old, new):
    for media_type, before in old.get("content", {}).items():
        if (after := new.get("content", {}).get(media_type)) is None:
            yield f": is no longer {media_type}"
        else:
            yield from schemas.breaks(before.get("schema", True), after.get("schema", True))


def _operation_breaks(old_document, new_document, old, new):
    sent, received = (_Schemas(old_document, new_document, way) for way in (True, False))
    places = {
        at: (_parameters(old, at), _parameters(new, at)) for at in ("path", "query", "header")
    }
    for place, schemas in places.items():
        yield from (place + each for each in sent.breaks(*schemas))
    before, after = old.get("requestBody", {}), new.get("requestBody", {})
    if after.get("required") and not before.get("required"):
        yield "body: is now required"
    yield from (f"body{each}" for each in _content_breaks(sent, before, after))
    for status, answer in old["responses"].items():
        heir = new["responses"].get(status)
        inner = [": is gone"] if heir is None else _content_breaks(received, answer, heir)
        yield from (f"answer {status}{each}" for each in inner)


def rest_breaks(old_document, new_document):
    """One line for each removal or change. Additions, and changes of wording, give none."""
    heirs, found = _operations(new_document), []
    for route, operation in _operations(old_document).items():
        if route not in heirs:
            found.append(f"{route} is gone")
            continue
        inner = _operation_breaks(old_document, new_document, operation, heirs[route])
        found += [f"{route} {each}" for each in inner]
    return found
