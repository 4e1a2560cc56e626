"""CSV, Excel and Parquet, and the edges and vertices that their rows describe."""
