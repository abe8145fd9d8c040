"""One synthetic job, timed in georisk, the OpenQuake engine and pelicun."""
