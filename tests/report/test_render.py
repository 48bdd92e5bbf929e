from fapmip.report.document import Document, ReportTable, Strong
from fapmip.report.render import to_latex, to_markdown

DOCUMENT = Document(
    "T", [ReportTable("5% off", ["name", "value"], [["[a|b]_<i>\n$&", Strong("14*")]])]
)


def test_markdown_keeps_text_as_text():
    assert to_markdown(DOCUMENT).splitlines()[-3:] == [
        "| name | value |",
        "| --- | --: |",
        r"| \[a\|b\]\_\<i\> \$\& | **14\*** |",
    ]


def test_latex_keeps_text_as_text():
    lines = to_latex(DOCUMENT).splitlines()
    assert lines[1:3] == [r"\begin{longtable}{lr}", r"\caption{5\% off} \\"]
    assert lines[-3] == (r"{[}a\textbar{}b{]}\_\textless{}i\textgreater{} \$\& & \textbf{14{*}} \\")
