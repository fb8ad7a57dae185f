"""When everything must travel along one path."""
