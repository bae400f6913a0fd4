"""Adapters for NLTK, spaCy and Spark. Each module imports its own library."""
