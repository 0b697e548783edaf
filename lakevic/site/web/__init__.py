"""How the pages look and behave in a browser: styles, scripts, mathematics and search."""
