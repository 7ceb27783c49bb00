"""The pipeline under Prefect: its flows and tasks, its server, its schedule and Dask."""
