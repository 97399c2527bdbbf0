"""Decode every message of a bag in three independent ways, and print their values as JSON."""

import dataclasses
import json
import sys
from collections import defaultdict
from pathlib import Path

from mcap.reader import make_reader
from mcap.stream_reader import StreamReader
from mcap_ros2.decoder import DecoderFactory
from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_typestore


def leaves(value):
    """Yield a message's values in order, without constants and without those that are false."""
    if dataclasses.is_dataclass(value):
        for field in dataclasses.fields(value):
            if field.name.islower() and not field.name.startswith("_"):
                yield from leaves(getattr(value, field.name))
    elif getattr(value, "__slots__", None):
        for name in value.__slots__:
            yield from leaves(getattr(value, name))
    elif hasattr(value, "__len__") and not isinstance(value, str):
        for item in value.tolist() if hasattr(value, "tolist") else value:
            yield from leaves(item)
    elif value:
        yield value


def main(folder):
    out = defaultdict(lambda: defaultdict(list))
    standard = get_typestore(Stores.ROS2_JAZZY)
    with AnyReader([folder]) as reader:
        for connection, _, data in reader.messages():
            message = reader.deserialize(data, connection.msgtype)
            out["rosbags, by the bag's definitions"][connection.topic].append(list(leaves(message)))
            if connection.msgtype in standard.types:
                ours = reader.typestore.hash_rihs01(connection.msgtype)
                assert ours == standard.hash_rihs01(connection.msgtype), connection.msgtype
                message = standard.deserialize_cdr(data, connection.msgtype)
            out["rosbags, by Jazzy's definitions"][connection.topic].append(list(leaves(message)))
    with next(folder.glob("*.mcap")).open("rb") as file:
        assert list(StreamReader(file, validate_crcs=True).records)
        file.seek(0)
        reader = make_reader(file, validate_crcs=True, decoder_factories=[DecoderFactory()])
        for _, channel, _, message in reader.iter_decoded_messages():
            out["mcap"][channel.topic].append(list(leaves(message)))
    json.dump(out, sys.stdout)


main(Path(sys.argv[1]))
