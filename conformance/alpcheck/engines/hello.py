"""What an engine says of itself, checked against its venue's rulebook."""

from alp_reference.messages import PROTOCOL, Hello
from alp_specs.catalogue import FIX_ONLY, rulebook
from alpcheck.errors import EngineError


def check_hello(hello: Hello, venue: str) -> None:
    """Raise EngineError unless the kit can test an engine that says this."""
    if hello.protocol != PROTOCOL:
        raise EngineError(
            f"the engine's hello has protocol {hello.protocol}, and this kit speaks {PROTOCOL}"
        )
    if hello.features is not None and "core" not in hello.features:
        raise EngineError(
            "the engine's hello does not list the feature 'core', which every test needs"
        )
    try:
        rulebook(venue).check_choices(hello.choices or {})
    except ValueError as error:
        raise EngineError(f"the choices in the engine's hello are unusable: {error}") from None


def features_of(hello: Hello, venue: str) -> frozenset[str]:
    """The venue's features that the engine has: all of them if it gives no list."""
    offered = frozenset(rulebook(venue).features)
    return offered if hello.features is None else offered.intersection(hello.features)


def unknown_features(hello: Hello, venue: str) -> list[str]:
    """Names that the engine lists and the venue lacks, which may be misspelt."""
    return sorted(set(hello.features or ()) - {*rulebook(venue).features, FIX_ONLY})
