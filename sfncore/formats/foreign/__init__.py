"""Other programs' formats. Each becomes our own table, so that one reader checks them all."""
