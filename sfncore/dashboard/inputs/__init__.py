"""The controls through which a visitor changes things."""
