"""The one kind of error that is the user's to mend."""


class InputError(ValueError):
    """A file, argument or setting that cannot be used. The message names the place and cause."""
