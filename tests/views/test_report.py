"""The HTML report."""

import os
import shutil
import subprocess
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
from support.networks import constant, seeded
from support.paths import SAMPLES

import twoport_cli as tp
from twoport_cli import read, write
from twoport_cli.analysis.judging.limits import judge
from twoport_cli.analysis.judging.lots import Lot, Unit
from twoport_cli.analysis.language.specs import parse_limit
from twoport_cli.cli.main import main
from twoport_cli.views.plots.report_plots import histograms

HOSTILE = "<img src=x onerror=alert(1)>&amp;"
NAME = "a&lt;b'.s2p" if os.name == "nt" else "<b>'\".s2p"
BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.attributes, self.texts = [], [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, text):
        self.texts += [text.strip()] * bool(text.strip())


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """Of the sample lot, in which unit 4 is off centre and unit 6 is mismatched."""
    folder = tmp_path_factory.mktemp("report")
    write(replace(read(SAMPLES / "lot/unit-6.s2p"), comments=(HOSTILE,)), folder / NAME)
    spec = f"# {HOSTILE}\nmatch: vswr<1.6@530MHz:570MHz # {HOSTILE}\ncentre(S21)<554MHz\n"
    (folder / "a.spec").write_text(spec)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        units = [shutil.copy(SAMPLES / f"lot/unit-{n}.s2p", ".") for n in (1, 2, 4)]
        options = ["--spec", "a.spec", "--load", "50", "--title", HOSTILE, "-o", "r.html"]
        assert main(["check", *units, NAME, *options]) == 3
    return folder / "r.html"


def test_the_verdict_comes_first_then_rejects_values_statistics_and_plots(report):
    texts = Page(report.read_text("utf-8")).texts
    order = ["FAIL", "Yield 2 of 4 (50 %), 2 failed", "--spec a.spec --load 50", "Rejects", NAME]
    order += ["Measured values", "Statistics", "Plots", f"vswr FAIL: {NAME}"]
    places = [texts.index(text) for text in order]
    assert places == sorted(places)
    assert texts[places[4] + 1] == "FAIL"


def pads(**losses_db):
    return {n: constant(np.array([[0, 1], [1, 0]]) * 10 ** (-x / 20)) for n, x in losses_db.items()}


def rows_under(heading, page):
    body = page.partition(f"<h2>{heading}</h2>")[2].partition("<tbody>")[2].partition("</tbody>")[0]
    return [Page(row).texts for row in body.strip().splitlines()]


def test_values_statistics_and_natural_order():
    page = tp.report(pads(SN10=3, SN2=2, SN1=1), "loss: insertion-loss<2.6dB")
    assert rows_under("Measured values", page) == [
        ["SN1", "pass", "1.000 dB"],
        ["SN2", "pass", "2.000 dB"],
        ["SN10", "FAIL", "FAIL 3.000 dB"],
    ]
    assert [row[0] for row in rows_under("Rejects", page)] == ["SN10"]
    ((*_, failed, low, mean, high, deviation, cpk),) = rows_under("Statistics", page)
    assert (failed, low, mean, high) == ("1", "1.000 dB", "2.000 dB", "3.000 dB")
    assert (deviation, cpk) == ("1.000 dB", "0.20")


def test_a_value_is_not_rounded_onto_its_bound():
    page = tp.report(pads(a=1, b=2.00002), "insertion-loss<2dB")
    assert rows_under("Measured values", page)[1][-1] == "FAIL 2.00002 dB"


def test_between_two_bounds_the_statistics_are_of_the_margin():
    page = tp.report(pads(a=1.1, b=2.7), "1dB<insertion-loss<3dB")
    assert rows_under("Statistics", page)[0][2:6] == [
        "margin",
        "0.1000 dB",
        "0.2000 dB",
        "0.3000 dB",
    ]
    assert "Rejects" not in page


def test_a_histogram_counts_every_unit_and_no_bar_crosses_the_bound():
    limit, losses = parse_limit("insertion-loss<2.05dB"), seeded().normal(2, 0.1, 40)
    units = [Unit("", judge(pads(a=loss)["a"], [limit])) for loss in losses]
    ((_, panel),) = histograms(Lot([limit], units))
    every, passed = (curve.y[1:-1:2] for curve in panel.curves)
    is_below = panel.curves[0].x[2::2] < 2.05 + 1e-9
    assert (every.sum(), passed.sum()) == (40, (losses < 2.05).sum())
    assert (passed == every * is_below).all()


def test_the_date(monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", str(365 * 86400 + 3660))
    assert "1971-01-01 01:01 UTC" in tp.report(pads(a=1), "passive")
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "today")
    with pytest.raises(tp.UsageError, match="SOURCE_DATE_EPOCH"):
        tp.report(pads(a=1), "passive")


def test_the_page_stands_alone_and_text_stays_text(report):
    page = Page(report.read_text("utf-8"))
    assert not {"script", "img", "link", "b", "image"} & set(page.tags)
    links = [value for name, value in page.attributes if name.endswith(("href", "src"))]
    ids = [value for name, value in page.attributes if name == "id"]
    assert len(ids) == len(set(ids))
    assert {link.removeprefix("#") for link in links} <= set(ids)
    assert page.texts.count(HOSTILE) == 5  # title, heading, two in the spec, one in a file


@pytest.mark.parametrize("options", ["", "--passive", "--limit 'S21>-1dB@9GHz:10GHz'"])
def test_a_page_for_one_file(twoport, options):
    twoport(f"check filter.s2p {options} -o r.html", code=None)
    page = Page(Path("r.html").read_text("utf-8"))
    assert "svg" in page.tags
    assert "filter.s2p" in page.texts


def test_the_page_carries_what_was_said_of_the_data(twoport):
    twoport("check coupled-line.s4p -q --limit 'Sdd21>-3dB@:30GHz' -o r.html", code=3)
    text = " ".join(Page(Path("r.html").read_text("utf-8")).texts)
    assert "reaches outside the 100 points" in text
    assert "D1,3 D2,4" in text


def test_a_program_gets_the_same_documents(twoport, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "0")
    network = read("antenna.s1p")
    twoport("plot antenna.s1p --metrics vswr --marker 2.4GHz --title A -o p.svg")
    picture = tp.plot(network, ["vswr"], markers=[2.4e9], title="A", format="svg")
    assert picture == Path("p.svg").read_bytes()
    twoport("check antenna.s1p --limit 'resonance>2GHz' -o r.html")
    page = tp.report({"antenna.s1p": network}, "resonance>2GHz")
    assert page == Path("r.html").read_text("utf-8")


@pytest.mark.skipif(not (BROWSER and shutil.which("pdftotext")), reason="needs Chromium, poppler")
def test_chromium_prints_it(report, tmp_path):
    flags = ["headless", "disable-gpu", "disable-quic", "no-first-run", "disable-sync"]
    flags += ["disable-background-networking", "disable-component-update", "no-pdf-header-footer"]
    flags += ["no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    flags += [f"user-data-dir={tmp_path / 'profile'}", f"print-to-pdf={tmp_path / 'r.pdf'}"]
    command = [BROWSER, *(f"--{flag}" for flag in flags), report.as_uri()]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    text = subprocess.check_output(["pdftotext", "-layout", tmp_path / "r.pdf", "-"], text=True)
    first, *rest = text.rstrip("\f").split("\f")
    assert HOSTILE in first
    assert "Yield 2 of 4" in first
    assert NAME in first
    assert 1 <= len(rest) <= 2
    assert "Frequency (MHz)" in "".join(rest)
