"""nbgrader reads this when it is run in this folder."""

c = get_config()  # noqa: F821

c.CourseDirectory.course_id = "mortality"
c.Execute.timeout = 60  # seconds for one cell of a student's notebook
