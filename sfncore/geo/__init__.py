"""Coordinates and shapes. Import it on demand: shapely and pyproj would slow every command's start."""
