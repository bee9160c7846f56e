"""Reads uploads as Django does, except that file names keep their joiners, which Persian and Sinhala spell with."""

import html
import re
from typing import Any

from django.core.files.uploadhandler import FileUploadHandler
from django.http.multipartparser import MultiPartParser

from lsdp.files.file_names import printable_name


class _Parser(MultiPartParser):
    """Django's parser of uploads, with our own cleaning of file names."""

    def sanitize_file_name(self, file_name: str) -> str | None:
        without_folders = re.split(r"[/\\]", html.unescape(file_name))[-1]
        name = printable_name(without_folders, replacement="")
        return None if name in ("", ".", "..") else name


class NameKeepingHandler(FileUploadHandler):
    """The first upload handler. It runs our parser, and the handlers after it store the files."""

    def handle_raw_input(
        self, input_data: Any, META: Any, content_length: int, boundary: Any, encoding: str | None = None
    ) -> Any:
        assert self.request
        others = [handler for handler in self.request.upload_handlers if handler is not self]
        return _Parser(META, input_data, others, encoding).parse()
