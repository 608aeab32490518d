"""From a tile, a mask or rough polygons to a finished layer of buildings."""
