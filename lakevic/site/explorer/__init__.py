"""A chapter's explorer: what it is written in, and its model as JavaScript."""
