"""DeRaS: its life table (`method`), its files, its console and its form."""
