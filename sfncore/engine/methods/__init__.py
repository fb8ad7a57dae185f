"""The ways to a distribution that a user can choose between."""
