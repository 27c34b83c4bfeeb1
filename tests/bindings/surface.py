"""Lists what the Python package promises, a line for each name and each parameter. Run it to print the list."""

import dataclasses
import inspect

import landloom


def call_lines(name, function):
    signature = inspect.signature(function)
    parameters = [parameter for parameter in signature.parameters.values() if parameter.name != "self"]
    required = ", ".join(parameter.name for parameter in parameters if parameter.default is parameter.empty)
    yield f"{name}({required}) -> {signature.return_annotation}"
    for position, parameter in enumerate(parameters):
        place = "by keyword" if parameter.kind is parameter.KEYWORD_ONLY else f"at {position}"
        default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}"
        yield f"{name} takes {place} {parameter.name}: {parameter.annotation}{default}"


def class_lines(name, kind):
    yield f"class {name}({', '.join(base.__name__ for base in kind.__bases__)})"
    # Users make engines. Everything else is made for them, so no other constructor is promised.
    if kind is landloom.Engine:
        yield from call_lines(name, kind.__init__)
    for field in dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ():
        if not field.name.startswith("_"):
            yield f"{name}.{field.name}: {field.type}"
    for member, function in inspect.getmembers(kind, inspect.isfunction):
        if not member.startswith("_"):
            yield from call_lines(f"{name}.{member}", function)


def lines():
    for name in landloom.__all__:
        item = getattr(landloom, name)
        yield from class_lines(name, item) if inspect.isclass(item) else call_lines(name, item)


if __name__ == "__main__":
    print(*lines(), sep="\n")
