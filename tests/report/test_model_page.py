from lxml import html

from tests.support import ccc


def test_the_model_page(tmp_path):
    ccc("info", "--report", tmp_path / "page.html")
    page = html.fromstring((tmp_path / "page.html").read_bytes())
    assert all(source.startswith("data:") for source in page.xpath("//@src | //@href"))
    assert page.xpath("//img/@alt") == ["learned filters", "the prior over lights"] * 3
