"""The local web page: a thin front over `onesun.jobs`. It needs the extra `web`."""

from onesun.web.server import Server

__all__ = ["Server"]
