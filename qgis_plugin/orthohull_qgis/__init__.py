"""The QGIS plugin. It runs in the Python of QGIS, which may be 3.9, and never imports orthohull."""


def classFactory(iface: object) -> object:
    """QGIS calls this by name. The late import lets the modules that need no QGIS load without."""
    from .provider import Plugin

    return Plugin()
