"""What the tags of OpenStreetMap say about a road, wherever they were read from."""
