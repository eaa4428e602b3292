"""What runs the notebooks and keeps their score. No method imports from here."""
