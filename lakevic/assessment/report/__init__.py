"""From findings to what a user reads: `summary` as text or in a notebook, and `page` as a file."""
