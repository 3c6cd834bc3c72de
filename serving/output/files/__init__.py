"""Results as files: tables, workbooks, maps and model cards."""
