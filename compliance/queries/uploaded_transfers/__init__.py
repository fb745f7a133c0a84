"""What a file of transfers would do, row by row. Nothing here writes."""
