"""Results as people see them: figures, text and the report."""
