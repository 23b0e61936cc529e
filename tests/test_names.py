"""One name stands for one class, so that a reader who looks it up finds the right one."""

import ast
from collections import defaultdict

from support.shared import CHECKOUT


def test_no_class_name_is_defined_twice():
    files = defaultdict(list)
    for path in sorted((CHECKOUT / "src/timvs").rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ClassDef):
                files[node.name].append(path.relative_to(CHECKOUT).as_posix())
    assert files
    assert {name: paths for name, paths in files.items() if len(paths) > 1} == {}
