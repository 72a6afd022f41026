import json
from typing import Annotated

from typer import Option


def command(
    rulebook: Annotated[
        bool, Option("--rulebook", help="That of a rulebook file instead.")
    ] = False,
) -> None:
    """Print the JSON Schema of the engine protocol."""
    from alp_reference.rulebooks.form import schema
    from alp_reference.wire import json_schema

    print(json.dumps(schema() if rulebook else json_schema(), indent=2))
