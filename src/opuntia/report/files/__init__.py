"""Outputs for other programs: JSON, CSV, Excel, GeoJSON and GeoPackage."""
