"""A venue as a user names it."""

from alpcheck.errors import InputError


def checked_venue(name: str) -> str:
    """The name, if it is a venue's."""
    # Not at the top: `alpcheck --help` imports this module.
    from alp_specs.catalogue import rulebook

    try:
        return rulebook(name).venue
    except ValueError as error:
        raise InputError(str(error)) from None
