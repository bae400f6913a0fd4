"""The rule writer's tools: scores, explanations, differences, checks and the report."""
