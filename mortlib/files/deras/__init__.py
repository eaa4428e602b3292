"""The files of DeRaS: its input, its lists and its output."""
