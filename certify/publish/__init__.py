"""From certificates to a paper: theorems, tables, citations, figures, a report and an archive."""
