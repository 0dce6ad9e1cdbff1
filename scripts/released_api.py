#!/usr/bin/env python3
"""Prints Rust that uses every public item of a release, for siri-compat to compile.

In a checkout of the release:

    RUSTDOCFLAGS="-Z unstable-options --output-format json" cargo +nightly doc --no-deps --lib
    scripts/released_api.py target/doc > api.rs
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Json = dict[str, Any]

INTERNAL = "siri_math"
UNSTABLE_TRAITS = {"Freeze", "StructuralPartialEq", "UnsafeUnpin", "TrivialClone"}
FOREIGN = {
    "Serialize": "serde::Serialize",
    "AtomicBool": "std::sync::atomic::AtomicBool",
    "Deserialize": "serde::de::DeserializeOwned",
    "DeserializeOwned": "serde::de::DeserializeOwned",
}
# From the place where an item is defined to a path that a user can write.
PUBLIC: dict[tuple[str, ...], str] = {}


class Crate:
    def __init__(self, file: Path) -> None:
        self.doc: Json = json.loads(file.read_text())
        self.name = file.stem
        self.own = ""  # what `Self` stands for
        self.items = list(self.walk(self.doc["root"], self.name))
        for path, number in self.items:
            if self.item(number):
                PUBLIC.setdefault(tuple(self.doc["paths"][str(number)]["path"]), path)

    def item(self, number: int) -> Json:
        found: Json = self.doc["index"].get(str(number), {})
        return found if found.get("crate_id") == 0 else {}

    def walk(self, module: int, path: str) -> Iterator[tuple[str, int]]:
        for number in self.item(module)["inner"]["module"]["items"]:
            item = self.item(number)
            use = item["inner"].get("use", {"name": item["name"], "id": number})
            if not use.get("is_glob"):
                yield f"{path}::{use['name']}", use["id"]
            if "module" in self.item(use["id"]).get("inner", {}):
                yield from self.walk(use["id"], f"{path}::{use['name']}")

    def path(self, path: Json) -> str:
        home = self.doc["paths"][str(path["id"])]["path"]
        crate = f"std::{home[1]}" if home[0] in ("core", "alloc", "std") else home[0]
        name = PUBLIC.get(tuple(home)) or FOREIGN.get(home[-1], f"{crate}::{home[-1]}")
        match path["args"]:
            case {"parenthesized": call}:
                return f"{name}({self.types(call['inputs'])}){self.output(call)}"
            case {"angle_bracketed": {"args": args, "constraints": equal}} if args or equal:
                listed = [arg.get("lifetime") or self.type(arg["type"]) for arg in args]
                for one in equal:
                    match one["binding"]:
                        case {"equality": {"type": kind}}:
                            listed.append(f"{one['name']} = {self.type(kind)}")
                        case {"constraint": bounds}:
                            listed.append(f"{one['name']}: {self.bounds(bounds)}")
                return f"{name}<{', '.join(listed)}>"
        return name

    def types(self, kinds: list[Json]) -> str:
        return "".join(f"{self.type(kind)}, " for kind in kinds)

    def output(self, signature: Json) -> str:
        return f" -> {self.type(signature['output'])}" if signature["output"] else ""

    def type(self, kind: Json) -> str:
        match kind:
            case {"resolved_path": path}:
                return self.path(path)
            case {"generic": "Self"}:
                return self.own
            case {"generic": name} | {"primitive": name}:
                return str(name)
            case {"tuple": kinds}:
                return f"({self.types(kinds)})"
            case {"slice": inner}:
                return f"[{self.type(inner)}]"
            case {"array": array}:
                return f"[{self.type(array['type'])}; {array['len']}]"
            case {"borrowed_ref": to}:
                return f"&{to['lifetime'] or ''} {'mut ' * to['is_mutable']}{self.type(to['type'])}"
            case {"impl_trait": bounds}:
                return f"(impl {self.bounds(bounds)})"
            case {"dyn_trait": {"traits": traits, "lifetime": lifetime}}:
                bounds = [self.path(one["trait"]) for one in traits] + [lifetime] * bool(lifetime)
                return f"(dyn {' + '.join(bounds)})"
            case {"function_pointer": {"sig": signature}}:
                inputs = self.types([kind for _, kind in signature["inputs"]])
                return f"fn({inputs}){self.output(signature)}"
        raise ValueError(kind)

    def bounds(self, bounds: list[Json]) -> str:
        def one(bound: Json) -> str:
            if trait := bound.get("trait_bound"):
                return str("?" * (trait["modifier"] == "maybe") + self.path(trait["trait"]))
            return str(bound["outlives"])

        return " + ".join(one(bound) for bound in bounds if "use" not in bound)

    def signature(self, name: str, function: Json, outer: list[Json]) -> str:
        lifetimes, types = [], []
        for parameter in outer + function["generics"]["params"]:
            match parameter["kind"]:
                case {"lifetime": {"outlives": others}}:
                    lifetimes.append(f"{parameter['name']}: {' + '.join(others)}")
                case {"type": {"is_synthetic": False, "bounds": bounds}}:
                    types.append(f"{parameter['name']}: {self.bounds(bounds)}")
        inputs = [self.type(kind) for _, kind in function["sig"]["inputs"]]
        listed = ", ".join(f"a{k}: {kind}" for k, kind in enumerate(inputs))
        return f"fn {name}<{', '.join(lifetimes + types)}>({listed}){self.output(function['sig'])}"

    def call(self, path: str, function: Json, outer: list[Json]) -> str:
        """A function with the released signature, which hands its arguments on."""
        inputs = function["sig"]["inputs"]
        arguments = ", ".join(f"a{k}" for k in range(len(inputs)))
        text = f"{self.signature('f', function, outer)} {{ {path}({arguments}) }}"
        if inputs and inputs[0][0] == "self" and "borrowed_ref" in inputs[0][1]:
            # As a method, it keeps the rule that its result borrows from `self`.
            named = text.replace("a0: & ", "a0: &'s ", 1).replace("fn f<", "fn f<'s, ", 1)
            head, arrow, result = named.rpartition(") -> ")
            text = head + arrow + result.replace("& ", "&'s ").replace("'_", "'s")
            text = text if arrow else named
        return text

    def fields(self, shape: Json | str) -> str:
        numbers = []
        if isinstance(shape, dict):
            (inner,) = shape.values()
            numbers = inner["fields"] if isinstance(inner, dict) else inner
        fields = [self.item(number) for number in numbers if number is not None]
        listed = [f"{f['name']}: {self.type(f['inner']['struct_field'])}" for f in fields]
        return f"{{ {', '.join(listed)} }}" if listed else ""

    def data_type(self, path: str, item: Json, inner: Json) -> Iterator[str]:
        lifetimes = [p["name"] for p in inner["generics"]["params"] if "lifetime" in p["kind"]]
        is_open = "non_exhaustive" in item["attrs"]
        self.own = f"{path}<{', '.join(lifetimes)}>"
        head = f"fn f<{', '.join(lifetimes)}, >() {{ use {path} as T;".replace("<, ", "<")
        if "variants" in inner:
            variants = [self.item(number) for number in inner["variants"]]
            listed = [f"{v['name']} {self.fields(v['inner']['variant']['kind'])}" for v in variants]
            macro = "variants" if is_open else "exhaustive"
            yield f"{head} {macro}!(T {{ {', '.join(listed)} }}); }}"
        elif fields := self.fields(inner["kind"]):
            is_open |= '"has_stripped_fields": true' in json.dumps(inner["kind"])
            fields = fields.replace(": X", ": ndarray::Array2<f64>")
            yield f"{head} {'fields' if is_open else 'literal'}!(T {fields}); }}"
        traits = []
        for block in (self.item(number).get("inner", {}).get("impl") for number in inner["impls"]):
            if not block or block["blanket_impl"] or block["is_negative"]:
                continue
            parameters, self.own = block["generics"]["params"], self.type(block["for"])
            if not block["trait"]:
                for member in map(self.item, block["items"]):
                    name = f"<{self.own}>::{member['name']}"
                    if function := member["inner"].get("function"):
                        yield self.call(name, function, parameters)
                    else:
                        kind = self.type(member["inner"]["assoc_const"]["type"])
                        yield f"const _: {kind} = {name};"
            elif (
                self.own.startswith(path)
                and all("lifetime" in parameter["kind"] for parameter in parameters)
                and block["trait"]["path"] not in UNSTABLE_TRAITS
            ):
                trait = self.path(block["trait"])
                for parameter in parameters:
                    trait = trait.replace(parameter["name"], "'static")
                trait = trait.replace("Owned<'static>", "Owned").replace("& ", "&'static ")
                traits.append(trait.replace("'_", "'static"))
        if traits:
            lasting = ", ".join("'static" for _ in lifetimes)
            yield f"fn f() {{ implements!({path}<{lasting}>: {' + '.join(traits)}); }}"

    def trait(self, path: str, inner: Json) -> Iterator[str]:
        """Each method is called, and a user's type implements only those that were required."""
        parameters = inner["generics"]["params"]
        lifetimes = ", ".join(parameter["name"] for parameter in parameters)
        bound = {"bounds": [{"outlives": f"{path}<{lifetimes}>"}], "is_synthetic": False}
        required = []
        for member in map(self.item, inner["items"]):
            function, self.own = member["inner"]["function"], "S"
            outer = [*parameters, {"name": "S", "kind": {"type": bound}}]
            yield self.call(f"<S as {path}<{lifetimes}>>::{member['name']}", function, outer)
            if not function["has_body"]:
                self.own = "Self"
                text = self.signature(member["name"], function, [])
                if function["sig"]["inputs"][:1] and function["sig"]["inputs"][0][0] == "self":
                    text = text.replace("a0:", "self:")
                required.append(f"{text} {{ super::any() }}")
        if required:
            yield f"impl<{lifetimes}> {path}<{lifetimes}> for Mine {{ {' '.join(required)} }}"

    def uses(self) -> Iterator[str]:
        for path, number in self.items:
            item = self.item(number)
            match item.get("inner"):
                case {"function": function}:
                    yield self.call(path, function, [])
                case {"struct": inner} | {"enum": inner}:
                    yield from self.data_type(path, item, inner)
                case {"trait": inner}:
                    yield from self.trait(path, inner)
                case {"constant": constant}:
                    yield f"const _: {self.type(constant['type'])} = {path};"
            yield f"use {path};"


def main() -> None:
    crates = [Crate(file) for file in sorted(Path(sys.argv[1]).glob("siri*.json"))]
    print("// Written by scripts/released_api.py.")
    print("#[derive(Debug, serde::Serialize, serde::Deserialize)] struct Mine;")
    for crate in crates:
        if crate.name != INTERNAL:
            for use in crate.uses():
                for prelude in ("vec::Vec", "string::String", "option::Option", "result::Result"):
                    use = use.replace(f"std::{prelude}", prelude.split("::")[1])
                print(f"const _: () = {{ {use} }};")


if __name__ == "__main__":
    main()
