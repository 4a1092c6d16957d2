"""The compiled part of the search. It allocates nothing and knows only arrays of records."""
