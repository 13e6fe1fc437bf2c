"""Finding an algorithm's worst instance of a given size, for any problem that registers a `Space`."""
