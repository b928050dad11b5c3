"""The YAML files, whose every key is declared once as a pydantic field."""

from fes_core.settings.model import Settings
from fes_core.settings.reading import load_settings, parse_settings
from fes_core.settings.writing import format_settings, save_settings, update_settings

__all__ = [
    "Settings",
    "format_settings",
    "load_settings",
    "parse_settings",
    "save_settings",
    "update_settings",
]
