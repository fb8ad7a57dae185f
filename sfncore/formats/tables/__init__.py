"""From bytes to rows of text, and from those to numbers and records, for a table of any kind."""
