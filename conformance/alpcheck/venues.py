"""A venue as a user names it."""

from os import PathLike

from alpcheck.errors import InputError


def checked_venue(name: str | PathLike[str]) -> str:
    """The name if it is a venue's, or the path if it is a sound rulebook file's."""
    # Not at the top: `alpcheck --help` imports this module.
    from alp_specs.catalogue import rulebook

    try:
        return rulebook(name).given_as
    except ValueError as error:
        raise InputError(str(error)) from None
