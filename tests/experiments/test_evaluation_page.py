import lxml.html
import pytest

from tests.support import LABELED, ccc


def evaluated(evaluate, folder, *arguments):
    printed = evaluate(*arguments, "--report", folder / "page.html").stdout
    page = lxml.html.parse(folder / "page.html")
    terms = {term.text_content(): term.getnext().text for term in page.xpath("//dt")}
    return printed, page, terms


def test_the_page_names_its_model_and_data_and_explains_its_table(evaluate, tmp_path, own_model):
    printed, page, terms = evaluated(evaluate, tmp_path, LABELED, "-m", own_model)
    header, *rows = (line.split() for line in printed.splitlines())
    assert [row.xpath("*/text()") for row in page.xpath("//tr")] == [header, *rows]
    assert terms.keys() >= {*header[1:], *(row[0] for row in rows)}
    assert terms["Model"].startswith(f"{own_model}: recipe tuned")
    assert terms["Data"] == "60 pictures: labeled (60)"
    assert "trained on 60 of these pictures" in terms["Protocol"]
    assert all(source.startswith("data:") for source in page.xpath("//@src | //@href"))
    assert len(page.xpath("//img[@class='plot']")) == 2
    errors = [float(text.partition("°")[0]) for text in page.xpath("//figcaption/div/text()")]
    assert errors == sorted(errors, reverse=True)
    assert len(errors) == 12


def test_the_page_names_a_recipe_and_its_folds(evaluate, tmp_path):
    rows = [f"{LABELED}/0{index}.png,1,2,1.{index},{index % 2}" for index in range(4)]
    (tmp_path / "labels.csv").write_text("\n".join(["file,r,g,b,fold", *rows]))
    recipe = ["--cross-validate", "--recipe", "gen+simp", "--seed", "7"]
    terms = evaluated(evaluate, tmp_path, tmp_path, *recipe)[2]
    assert terms["Recipe"].startswith("gen+simp, seed 7")
    assert terms["Protocol"].startswith("2-fold cross-validation")
    assert "the labels' fold column" in terms["Protocol"]


@pytest.mark.parametrize(
    "arguments",
    [
        ("evaluate", "--report", "a.html"),
        ("evaluate", "--errors", "a.csv"),
        ("train", "-o", "a.npz"),
    ],
)
def test_an_unwritable_output_fails_before_any_picture_is_read(tmp_path, arguments):
    command, flag, name = arguments
    (tmp_path / "empty.png").touch()
    (tmp_path / "labels.csv").write_text("file,r,g,b\nempty,1,1,1")
    result = ccc(command, tmp_path, flag, tmp_path / "empty.png" / name, status=1)
    (line,) = result.stderr.splitlines()
    assert "cannot write" in line
