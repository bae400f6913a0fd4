"""Running a compiled file. Nothing here imports the learners, Lark, pyfoma or NLTK."""
