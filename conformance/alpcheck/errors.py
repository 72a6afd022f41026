"""Errors that the command line shows as a message, without a traceback."""


class AlpcheckError(Exception):
    exit_code = 3


class InputError(AlpcheckError):
    """Unusable arguments or input. The message names the file, the line and the cause."""

    exit_code = 2


class EngineError(AlpcheckError):
    """The engine hung, died or broke the protocol, so the run could not finish."""


class OutOfStepError(EngineError):
    """The engine sent more replies than it had inputs, so no reply can be tied to its input."""


class TooSlowError(EngineError):
    """The engine gave no reply in time."""
