"""The extension under the name that a reader's `_config.yml` from the first release has."""

from lakevic.site.extension import setup

__all__ = ["setup"]
