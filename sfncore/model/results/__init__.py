"""What analyses return, and how sure it is."""
