"""The report's page, without the time that its figures take."""

import html
import re

from timvs.commands.report import compare
from timvs.dataset.folder import Dataset
from timvs.dataset.inputs import Inputs
from timvs.report.page import render


def comparison_of(folder, **settings):
    return compare(Inputs(Dataset.open(folder, {k: str(v) for k, v in settings.items()})))


def text_in(page):
    page = re.sub(r"<style>.*?</style>|</?bdi>", "", page, flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


def page_text(comparison):
    return text_in(render(comparison, {}))
