"""Reading the formulas that twoport prints."""


def function_in(code):
    scope = {}
    exec(code, scope)
    return [value for value in scope.values() if callable(value)][-1]


def equations_in(text):
    return dict(line.split(" = ") for line in text.splitlines() if not line.startswith("#"))
