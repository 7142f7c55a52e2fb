"""Read by the Jupyter server, because `start` puts this folder on its search path."""

import os

c = get_config()  # noqa: F821 (Jupyter provides it)
limit = int(os.environ["FROGWIDGETS_UPLOAD_LIMIT"])
c.ServerApp.tornado_settings.update({"websocket_max_message_size": limit})
