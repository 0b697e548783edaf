"""What the pages say: their templates, and the values that fill them."""
