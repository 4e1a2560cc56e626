"""The cactus algorithms. Arrays in, arrays out: nothing here knows ids or files."""
