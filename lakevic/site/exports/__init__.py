"""What readers take away: notebooks, spreadsheets, SBML, PDFs, the wheel and the archive."""
