"""From a user's file or DataFrame to a series for each stock. It starts at `source.read`."""
