"""Files that hold a whole network: GraphML, GML, EPANET and pmed."""
