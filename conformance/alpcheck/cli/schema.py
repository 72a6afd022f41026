import json


def command() -> None:
    """Print the JSON Schema of the engine protocol."""
    from alp_reference.wire import json_schema

    print(json.dumps(json_schema(), indent=2))
