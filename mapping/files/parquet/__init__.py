"""Parquet files and Delta tables, as Fabric and Spark keep them. They need the extra `lake`."""
