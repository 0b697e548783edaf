"""A reader's copy of the book: its sources, what is published from it, its site, and its migration."""
