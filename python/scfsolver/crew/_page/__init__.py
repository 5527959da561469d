"""The pages on a plan, each one HTML file that needs nothing else: the report, and the duty cards."""
