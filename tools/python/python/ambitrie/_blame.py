"""Names the record or pattern at fault in an exception."""


def blame(error: Exception, noun: str, number: int, within: str = "") -> Exception:
    """Adds the place to the message of `error`, and returns that. `number` is from 0.

    An exception of another class than those that this package raises is left as it is.
    """
    place = f"{noun} {number + 1} (index {number}){within}"
    if isinstance(error, UnicodeEncodeError):
        error.reason = f"{error.reason}, in {place}"
    elif type(error) in (TypeError, ValueError, OverflowError, MemoryError):
        error.args = (f"{place}: {error}",)
    return error
