"""From a user's file or DataFrame to a series for each stock. Start at `source.read`.

The reader knows, or refuses. It uses a column or a last year only if it knows every word that is said of it,
and otherwise names the flag by which the user can vouch for it. Each stage makes one thing from the last.

1. A `Grid` of cells with no meaning yet: `cells`, from text by `delimited` or from xlsx by `workbook`.
2. A `Table` of named columns: `table` finds the header, and `header` joins to each name all that labels it.
3. A `Layout`, which says what each column is: `roles` takes the user's flags, and leaves the year and the
   stock to `columns`, the catch to `catch`, and the indices and the effort to `indices`. Then `alignment`
   and `second_years` check that each value stands under its name and beside its year.
4. A `Series` for each stock: `rows` parts the stocks, `stock` reads the values, `units` checks their unit,
   and `last_year` refuses a note that may cut that year short.

The rest read one kind of text, or make one test: `names` with its `vocabulary`, `notes`, `years`, `numerals`
and `sums`.
"""
