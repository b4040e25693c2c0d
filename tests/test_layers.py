"""The rules of docs/architecture.md."""

import ast
import subprocess
import sys
from functools import cache
from graphlib import CycleError, TopologicalSorter

import pytest

from modex_cli.files import reading

LAYERS = ["core", "models", "files", "archive", "analysis", "session", "studies", "commands", "api", "shell"]
ANALYSIS = ["analysis.scenarios", "analysis.fitting", "analysis.views"]
HEAVY = ["pandas", "scipy", "matplotlib", "openpyxl", "prompt_toolkit", "plotext", "rich"]


@cache
def modules(package):
    """Each module's syntax nodes."""
    return {
        ".".join(file.relative_to(package.parent).with_suffix("").parts).removesuffix(".__init__"): list(
            ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        )
        for file in package.rglob("*.py")
    }


def imports(package):
    """Every import counts, also those inside functions and those for type checking."""
    return {module: [name for node in nodes for name in imported(node)] for module, nodes in modules(package).items()}


def imported(node):
    if isinstance(node, ast.ImportFrom):
        assert not node.level, "a relative import would hide from these checks"
        return [f"{node.module}.{alias.name}" for alias in node.names]
    return [alias.name for alias in node.names] if isinstance(node, ast.Import) else []


@pytest.mark.parametrize("order", [LAYERS, ANALYSIS])
def test_imports_point_downwards(repository, order):
    packages = {file.parent.name for file in (repository / "modex_cli").glob("*/__init__.py")}
    assert packages == set(LAYERS)
    upwards = [
        (module, name)
        for module, names in imports(repository / "modex_cli").items()
        for position, layer in enumerate(order)
        if module.startswith(f"modex_cli.{layer}")
        for name in names
        if name.startswith(tuple(f"modex_cli.{above}" for above in order[position + 1 :]))
    ]
    assert upwards == []


@pytest.mark.parametrize("study", ["nordhand", "input_output"])
def test_a_study_uses_only_the_readers_public_names(repository, study):
    public = {f"modex_cli.files.reading.{name}" for name in reading.__all__}
    private = [
        (module, name)
        for module, names in imports(repository / "modex_cli").items()
        if module.startswith(f"modex_cli.studies.{study}")
        for name in names
        if name.startswith("modex_cli.files.reading.") and name not in public
    ]
    assert private == []


def circle_in(package):
    found = imports(package)
    needs = {
        module: {name if name in found else name.rpartition(".")[0] for name in names}
        for module, names in found.items()
    }
    try:
        TopologicalSorter(needs).prepare()
    except CycleError as error:
        return error.args[1]
    return []


def test_imports_form_no_circle(repository):
    assert circle_in(repository / "modex_cli") == []


@pytest.mark.parametrize("back", ["def f():\n    from p import a", "if TYPE_CHECKING:\n    from p.a import A"])
def test_a_hidden_circle_is_found(tmp_path, back):
    (tmp_path / "p").mkdir()
    (tmp_path / "p/a.py").write_text("import p.b")
    (tmp_path / "p/b.py").write_text(back)
    assert set(circle_in(tmp_path / "p")) == {"p.a", "p.b"}


def test_only_the_shell_prints_and_nothing_runs_text_as_code(repository):
    found = [
        (module, text)
        for module, nodes in modules(repository / "modex_cli").items()
        for node in nodes
        if isinstance(node, ast.Name | ast.Attribute) and isinstance(node.ctx, ast.Load)
        if (text := ast.unparse(node)) in ("eval", "exec", "os.system", "yaml.load", "subprocess", "pickle")
        or (
            not module.startswith("modex_cli.shell")
            and text in ("print", "input", "sys.stdout", "sys.stderr", "sys.stdin")
        )
    ]
    assert found == []


def test_a_plain_script_loads_no_heavy_library(archives):
    code = (
        f"import sys; from modex_cli.shell.main import main; main(['example']); print({set(HEAVY)} & set(sys.modules))"
    )
    shown = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "Export price" in shown and shown.endswith("set()\n")
