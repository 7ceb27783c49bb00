"""A Prefect server as a child process: `python -m flows.orchestration.server_process PORT [--temporary]`."""

import gc
import os
import sys
import threading


def _end_with_parent() -> None:
    """The parent holds our standard input open, so even its kill -9 leaves no server behind."""
    while os.read(0, 1):
        pass
    os._exit(0)


def main() -> None:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    gc.disable()  # while the lasting objects of the imports are made
    import uvicorn
    from prefect.server.api.server import create_app
    from prefect.settings import PREFECT_SERVER_CORS_ALLOWED_ORIGINS, temporary_settings

    from flows.orchestration.access import allowed_origins, only_from

    port = int(sys.argv[1])
    origins = allowed_origins(port)
    with temporary_settings({PREFECT_SERVER_CORS_ALLOWED_ORIGINS: ",".join(origins)}):
        app = only_from(origins, create_app(ephemeral="--temporary" in sys.argv, final=True))
    gc.freeze()
    gc.enable()
    uvicorn.run(app, host="127.0.0.1", port=port, log_level="warning", timeout_graceful_shutdown=2)


if __name__ == "__main__":
    main()
