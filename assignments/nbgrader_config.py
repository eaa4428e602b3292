"""nbgrader reads this when it is run in this folder."""

c = get_config()  # noqa: F821

c.CourseDirectory.course_id = "mortality"
c.Execute.timeout = 60  # seconds for one cell of a student's notebook

# nbgrader would give no marks for a test cell that passes but shows a warning.
c.IgnorePattern.enabled = True
c.IgnorePattern.pattern = "Warning"
