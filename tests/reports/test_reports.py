import base64
import csv
import html
import io
import json
import os
import re
import shutil
import subprocess
from importlib.util import find_spec
from xml.etree import ElementTree

import matplotlib
import pytest
from markdown_it import MarkdownIt
from matplotlib.figure import Figure
from pypdf import PdfReader

import beamcheck as bc
from beamcheck.reports import documents, markup, plotting, writing

TITLE = r"=1+1 <script>a</script> $x$ | #1 *b* [c](d) \n & Балка Łódź"


@pytest.fixture(scope="module")
def titled():
    return bc.run(bc.load("stepped-column").replace(title=TITLE))


def svg_text(svg):
    return list(ElementTree.fromstring(svg).itertext())


def test_html_keeps_text_as_text_and_needs_no_other_file(titled, tmp_path):
    page = bc.write_report(titled, tmp_path / "r.html").read_text("utf-8")
    figures = re.findall(r'src="data:image/svg\+xml;base64,([^"]+)"', page)
    assert "<script" not in page
    assert TITLE in html.unescape(page)
    assert TITLE in svg_text(base64.b64decode(figures[1]))
    assert len(figures) == page.count("src=") == 7
    assert "http" not in page.replace("".join(figures), "")
    order = [
        "PASSED",
        "Signature",
        "Inputs",
        "Signs:",
        "Reference:",
        "Mode shapes",
        ">verdict",
        "numpy",
        "verification",
    ]
    assert sorted(order, key=page[page.index("<main>") :].index) == order


def test_markdown_keeps_text_as_text_and_its_figures_beside_it(titled, tmp_path):
    bc.write_report(bc.run("crane-girder"), tmp_path / "my report.md")
    text = bc.write_report(titled, tmp_path / "my report.md").read_text("utf-8")
    rendered = MarkdownIt().enable("table").render(text)
    assert f"<h2>{html.escape(TITLE, quote=False)}</h2>" in rendered
    linked = {tmp_path / address.replace("%20", " ") for address in re.findall(r'src="([^"]+)"', rendered)}
    assert linked == set((tmp_path / "my report_figures").iterdir())


def test_pdf_keeps_text_as_text_and_numbers_its_pages(need, titled, tmp_path):
    need(find_spec("typst"), "Typst")
    pages = [page.extract_text() for page in PdfReader(bc.write_report(titled, tmp_path / "r.pdf")).pages]
    assert "".join(pages[0].split()).count("".join(TITLE.split())) == 3  # two headings and the drawing
    assert all(f"Page {n} of {len(pages)}" in page for n, page in enumerate(pages, start=1))
    assert bc.write_report(titled, tmp_path / "again.pdf").read_bytes() == (tmp_path / "r.pdf").read_bytes()


def test_latex_and_csv_keep_text_as_text(titled):
    expected = r"=1+1 \textless{}script\textgreater{}a\textless{}/script\textgreater{} \$x\$ \textbar{} \#1"
    assert expected in markup.latex(documents.brief(titled))
    first = next(csv.DictReader(io.StringIO(markup.csv_text(titled.columns, [titled.rows[4].flat()]))))
    assert (first["case"], float(first["value"])) == (f"'{TITLE}", titled.rows[4].value)


@pytest.mark.parametrize(
    ("command", "caption"),
    [
        ("run krylov-span", "Amplification against speed"),
        ("converge crane-girder", "theoretical slopes"),
        ("mesh crane-girder --compare lumped", "error against cost"),
        ("sweep crane-girder --vary theory=rayleigh,euler-bernoulli", "largest error against theory"),
        ("check crane-girder modes.csv", "beside the exact ones"),
        ("gci meshes.csv", "Richardson"),
    ],
)
def test_a_saved_result_gives_the_same_report_without_solving(cli, tmp_path, monkeypatch, command, caption):
    (tmp_path / "modes.csv").write_text("mode,omega\n1,72\n")
    (tmp_path / "meshes.csv").write_text("h,$w_{1$\n4,1.16\n2,1.04\n1,1.01\n")
    first = cli(*command.split(), "--format", "json", "--report", "first.html")
    (tmp_path / "saved.json").write_text(first.out)
    monkeypatch.setattr("beamcheck.model.beams.layout.Layout.of", None)  # every solver starts here
    assert cli("report", "saved.json", "--format", "json", "--report", "second.html") == first
    page = (tmp_path / "first.html").read_text("utf-8")
    assert page == (tmp_path / "second.html").read_text("utf-8")
    assert caption in page
    assert f"beamcheck {command}" in page


@pytest.mark.parametrize("content", ["{}", "[1]", "not json", '{"schema": 2}', '{"schema": 1, "rows": 3}'])
def test_a_damaged_saved_result_is_refused(cli, tmp_path, content):
    (tmp_path / "saved.json").write_text(content)
    assert cli("report", "saved.json").status == 2


@pytest.mark.parametrize("path", ["r.docx", "missing/r.html", "folder.html"])
def test_a_bad_path_is_refused_before_solving(cli, tmp_path, path):
    (tmp_path / "folder.html").mkdir()
    finished = cli("run", "no-such-case", "--report", path)
    assert (finished.status, f"{path}: --report" in finished.err) == (2, True)


def test_a_failed_write_leaves_the_old_report(titled, tmp_path, monkeypatch):
    def full_disk(self, content):
        self.write_text("half")
        raise OSError(28, "No space left on device")

    (tmp_path / "r.html").write_text("old")
    monkeypatch.setattr(writing.Path, "write_bytes", full_disk)
    with pytest.raises(bc.InputError, match="no space left"):
        bc.write_report(titled, tmp_path / "r.html")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_figures_draw_on_given_axes_and_change_no_setting(titled, tmp_path):
    before = dict(matplotlib.rcParams.copy().items())
    ax = bc.reports.plot(bc.run("crane-girder"), "static", "shear", Figure().add_subplot())
    x, y = ax.lines[0].get_data()
    assert [shear for place, shear in zip(x, y, strict=True) if place == 8.25] == pytest.approx([62.5, -62.5])
    assert ax.lines[0].get_linestyle() != ax.lines[1].get_linestyle()
    assert bc.reports.plot_beam(bc.load("crane-girder"), Figure().add_subplot()).collections
    assert list(bc.reports.figure_names(titled)) == ["static", "modes", "modes error", "buckling", "buckling error"]
    bc.write_report(titled, tmp_path / "r.html")
    assert dict(matplotlib.rcParams.copy().items()) == before


def test_panels_that_share_a_name_can_each_be_drawn(tmp_path):
    files = {tmp_path / "a.csv": 70.0, tmp_path / "b.csv": 72.0}
    for path, omega in files.items():
        path.write_text(f"mode,omega [rad/s]\n1,{omega}\n")
    result = bc.check("crane-girder", files)
    names = bc.reports.figure_names(result)["spectrum"]
    assert names == ["omega", "omega (2)"]
    drawn = [bc.reports.plot(result, "spectrum", name, Figure().add_subplot()) for name in names]
    assert [ax.lines[1].get_ydata()[0] for ax in drawn] == list(files.values())


@pytest.mark.parametrize(
    "vary",
    [
        {"theory": ["rayleigh", "euler-bernoulli"]},
        {"support.rotational": [1e6, 1e9], "fem.elements": [4, 8], "segment.foundation_mass": [0, 10]},
    ],
)
def test_legends_are_neither_cut_off_nor_on_top_of_anything(vary):
    with matplotlib.rc_context({"font.size": 8.5}):
        figure = plotting.chart_figure(bc.sweep("crane-girder", vary).charts[-1])
        figure.draw_without_rendering()
    legends = [ax.get_legend().get_window_extent() for ax in figure.axes if ax.get_legend()]
    labels = [ax.xaxis.label.get_window_extent() for ax in figure.axes]
    assert legends
    for box in legends:
        assert all(figure.bbox.contains(*corner) for corner in box.corners())
        assert box.count_overlaps([*legends, *labels, *(ax.bbox for ax in figure.axes)]) == 1


def test_jupyter_shows_a_table(titled):
    shown = titled._repr_html_()
    assert "<table" in shown
    assert "<script" not in shown


PROBE = """<!DOCTYPE html><body><script>
const found = [];
for (const width of [360, 1200]) {
  const frame = Object.assign(document.createElement("iframe"), { src: "validation.html", width, height: 800 });
  frame.onload = () => {
    const page = frame.contentDocument, all = selector => [...page.querySelectorAll(selector)];
    const folded = all("details:not([open])").length;
    all("details").forEach(details => details.open = true);
    found.push({
      folded,
      verdict: page.querySelector("h1 + p").textContent,
      images: page.images.length,
      broken: all("img").filter(image => !image.naturalWidth).length,
      deadLinks: all("a").filter(link => !page.querySelector(link.hash)).length,
      overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
      clipped: width > 1000 ? all(".scroll").filter(box => box.scrollWidth > box.clientWidth).length : 0,
      fetched: frame.contentWindow.performance.getEntriesByType("resource").length,
    });
    document.title = JSON.stringify(found);
  };
  document.body.append(frame);
}
</script>"""


def test_the_suites_report_in_a_browser_at_phone_and_desktop_widths(need, cli, tmp_path, saved_suite):
    browser = shutil.which("chromium") or shutil.which("google-chrome")
    need(browser, "Chromium")
    assert cli("report", saved_suite, "--report", "validation.html").status == 0
    (tmp_path / "probe.html").write_text(PROBE)
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-sync"
    flags += " --disable-component-update --allow-file-access-from-files --dump-dom"
    flags += " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [browser, *flags.split(), f"--user-data-dir={tmp_path / 'profile'}", (tmp_path / "probe.html").as_uri()]
    dumped = subprocess.run(command, capture_output=True, text=True, timeout=240, check=True).stdout
    pages = json.loads(html.unescape(re.search("<title>(.*?)</title>", dumped)[1]))
    assert len(pages) == 2
    for page in pages:
        assert page["verdict"].startswith("PASSED")
        assert page["images"] > len(bc.example_names()) - 31  # one family shares a figure
        assert page["folded"] > 0
        assert [page[fault] for fault in ("broken", "deadLinks", "overflow", "clipped", "fetched")] == [0] * 5
