"""The skerry.v1 messages. They are built when first used, which suits any Protobuf release."""

import json
from functools import cache
from importlib.resources import files
from typing import Any

from google.protobuf import (  # type: ignore[import]  # It ships no type annotations.
    descriptor_pb2, descriptor_pool, json_format, message_factory)


@cache
def _pool() -> Any:
    pool = descriptor_pool.DescriptorPool()
    schema = files(__package__).joinpath("schema.binpb").read_bytes()
    for file in descriptor_pb2.FileDescriptorSet.FromString(schema).file:
        pool.AddSerializedFile(file.SerializeToString())
    return pool


@cache
def message_class(name: str) -> Any:
    descriptor = _pool().FindMessageTypeByName(f"skerry.v1.{name}")
    if hasattr(message_factory, "GetMessageClass"):
        return message_factory.GetMessageClass(descriptor)
    return message_factory.MessageFactory(_pool()).GetPrototype(descriptor)


def print_json(message: Any) -> str:
    return json.dumps(json_format.MessageToDict(message, preserving_proto_field_name=True))


def parse_json(name: str, text: str | bytes) -> Any:
    """Skips unknown fields. Raises ValueError."""
    try:
        return json_format.ParseDict(json.loads(text), message_class(name)(),
                                     ignore_unknown_fields=True)
    except (json_format.ParseError, TypeError) as error:
        raise ValueError(str(error)) from None
