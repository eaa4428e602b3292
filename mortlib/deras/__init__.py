"""DeRaS as a program: its batches of life tables, its console and its form."""
