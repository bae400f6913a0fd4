"""The figures in docs/. Each module prints Markdown tables; run them through the Makefile."""
