"""Put the book's sources into a wheel or an sdist, without the files that it does not read."""

import sys
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class Sources(BuildHookInterface):
    def initialize(self, version, build_data):
        if version == "editable":
            return
        sys.path.insert(0, self.root)
        from lakevic.site.folder.published import book_files, linked_files

        for name in linked_files(Path(self.root), {}):
            self.app.display_warning(f"Including your {name}, since a page links to it or shows it.")
        folder = "lakevic/_sources/" if self.target_name == "wheel" else ""
        for name in book_files(Path(self.root)):
            build_data["force_include"][str(Path(self.root, name))] = folder + name
