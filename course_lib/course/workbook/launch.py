"""Starting JupyterLab on a student's folder: private, offline and with this Python's kernel."""

import os
import secrets
import sysconfig
from pathlib import Path
from typing import Any
from urllib.parse import quote

import zmq
from jupyter_client.kernelspec import KernelSpecManager
from jupyterlab.commands import get_user_settings_dir
from jupyterlab.labapp import LabApp
from traitlets import default

_ONLINE_PLUGINS = [
    "@jupyterlab/apputils-extension:announcements",
    "@jupyterlab/extensionmanager-extension",
]


class OwnKernelOnly(KernelSpecManager):
    """With no folders to search, the only kernel is the one that runs on this very Python."""

    @default("kernel_dirs")
    def no_folders(self) -> list[str]:
        return []


def launch(lesson: Path, cell: str = "") -> None:
    """Serve the lesson's folder until shut down. A browser opens it, at the `cell` with this id."""
    folder = lesson.parent
    page, place = f"/lab/tree/{quote(lesson.name)}", cell and f"#cell-id={quote(cell)}"
    token = os.environ.get("JUPYTER_TOKEN") or secrets.token_hex(24)
    settings = {
        "ServerApp.ip": "127.0.0.1",
        "IdentityProvider.token": token,
        "ServerApp.allow_root": True,
        "ServerApp.root_dir": folder,
        "ServerApp.log_level": "ERROR",
        "ServerApp.kernel_spec_manager_class": f"{__name__}.{OwnKernelOnly.__name__}",
        "MappingKernelManager.transport_encryption": "auto" if zmq.has("curve") else "disabled",
        "LanguageServerManager.autodetect": False,
        "LabApp.log_level": "ERROR",
        "LabApp.default_url": page + place,
        "LabApp.user_settings_dir": get_user_settings_dir(),
        "LabApp.app_settings_dir": Path(__file__).parent,  # its overrides.json renders Markdown
        "LabApp.workspaces_dir": folder / ".course" / "tabs",
        "LabApp.news_url": None,
        "LabApp.check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
        "LabApp.extension_manager": "readonly",
    }
    # Configuration files could open the server to the network or drop its token, in more ways
    # than could be overridden one by one. So none is read, and the extensions are named here.
    os.environ.update(JUPYTER_NO_CONFIG="1", JUPYTER_PREFER_ENV_PATH="1")
    arguments = [f"--{name}={value}" for name, value in settings.items()] + [
        f"--ServerApp.jpserver_extensions={name}=True"
        for name in ("jupyter_lsp", "jupyter_server_terminals", "jupyterlab_jupytext")
    ]
    # So that `course` works in JupyterLab's terminal.
    os.environ["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()])

    server = LabApp.initialize_server(arguments)
    server.web_app.settings["page_config_hook"] = _offline
    welcome = (
        "\nJupyterLab is running. If no browser opens, copy this address into one:\n\n"
        f"    http://127.0.0.1:{server.port}{page}?token={token}{place}\n\n"
        "Leave this window open while you work. To stop, save and then press Ctrl+C twice here."
    )
    # Queued, so that the address works by the time it is shown.
    server.io_loop.add_callback(print, welcome, flush=True)
    server.start()


def _offline(_handler: Any, page: dict[str, Any]) -> dict[str, Any]:
    disabled = [*page["disabledExtensions"], *_ONLINE_PLUGINS]
    return {**page, "buildCheck": False, "disabledExtensions": disabled}
