"""Compiling LaTeX, and reading the PDF's text back."""

import os
import shutil
import subprocess

import pytest


def compiled(folder, body, options=""):
    """Return the text of an article with this body, and what pdflatex said."""
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        assert not os.environ.get("PSQ_SKIP_NOTHING"), "pdflatex or pdftotext is not installed"
        pytest.skip("this needs pdflatex, with booktabs, and pdftotext")
    top = (
        rf"\documentclass[{options}]{{article}}\usepackage{{booktabs,graphicx}}\pagestyle{{empty}}"
    )
    text = "\n".join([top, r"\begin{document}", body, r"\end{document}"])
    (folder / "paper.tex").write_text(text, encoding="utf-8")
    how = {"cwd": folder, "capture_output": True, "encoding": "utf-8", "errors": "replace"}
    run = subprocess.run(["pdflatex", "-interaction=nonstopmode", "paper.tex"], **how)
    assert run.returncode == 0, run.stdout[-2000:]
    return subprocess.run(["pdftotext", "-layout", "paper.pdf", "-"], **how).stdout, run.stdout
