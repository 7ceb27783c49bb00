"""A Prefect flow that does nothing: what any run under Prefect costs."""

from prefect import flow


@flow
def empty():
    pass


empty()
