"""Draw the views of the page Compare."""
